# The same visits, by the fewest nurses with eight-hour days.
name: bounded-tour
instances:
  - path: ${DISTCOVER_DATA}/visits/monaco-minutes.csv
    service: "@${DISTCOVER_DATA}/visits/monaco-visits.csv"
    roots: [clinic]
  - path: ${DISTCOVER_DATA}/visits/andorra-minutes.csv
    service: "@${DISTCOVER_DATA}/visits/andorra-visits.csv"
    roots: [home 1, home 2, home 3, home 4, home 5, home 6, home 7, home 8, home 9, home 10]
  - path: ${DISTCOVER_DATA}/visits/campo-grande-minutes.csv
    service: "@${DISTCOVER_DATA}/visits/campo-grande-visits.csv"
    roots: [clinic]
runs:
  - {problem: bounded-tour, bound: 480, directed: true}
time_limit: 10
