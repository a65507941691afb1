# Set covers from the OR-Library, as directed tree covers. The references are optimal.
name: set-cover
instances:
  - {path: "${DISTCOVER_DATA}/orlib_scp/scp41.txt", format: orlib-scp, reference: 429}
  - {path: "${DISTCOVER_DATA}/orlib_scp/scp46.txt", format: orlib-scp, reference: 560}
  - {path: "${DISTCOVER_DATA}/orlib_scp/scp49.txt", format: orlib-scp, reference: 641}
  - {path: "${DISTCOVER_DATA}/orlib_scp/scp51.txt", format: orlib-scp, reference: 253}
  - {path: "${DISTCOVER_DATA}/orlib_scp/scp61.txt", format: orlib-scp, reference: 138}
  - {path: "${DISTCOVER_DATA}/orlib_scp/scpa1.txt", format: orlib-scp, reference: 253}
  - {path: "${DISTCOVER_DATA}/orlib_scp/scpc1.txt", format: orlib-scp, reference: 227}
runs:
  - problem: directed-tree-cover
    root: root
    algorithms: [auto]
time_limit: 10
