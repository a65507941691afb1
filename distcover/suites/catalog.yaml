# The suites of `distcover fetch` and `{suite: NAME}`; docs/suites.md describes the keys.
# Every value is read as text, so a reference keeps the digits that were published.
suites:
  mtsp:
    about: Min-max tours from one depot, with unrounded distances
    credit: >-
      Instances: TSPLIB (Reinelt), and He and Hao. Values: the best of LKH-3, He and Hao, and
      MILS; better ones may exist.
    problem: minmax-tour
    shared: {round: false, roots: [1]}
    instances:
      - {file: mtsp/eil51.tsp, k: 3, reference: 159.57, kind: best-known}
      - {file: mtsp/eil51.tsp, k: 5, reference: 118.13, kind: best-known}
      - {file: mtsp/eil51.tsp, k: 10, reference: 112.07, kind: optimal}
      - {file: mtsp/mtsp100.tsp, k: 3, reference: 8509.16, kind: best-known}
      - {file: mtsp/mtsp100.tsp, k: 5, reference: 6765.73, kind: best-known}
      - {file: mtsp/mtsp100.tsp, k: 10, reference: 6358.49, kind: optimal}
      - {file: mtsp/kroA200.tsp, k: 3, reference: 10691.03, kind: best-known}
      - {file: mtsp/kroA200.tsp, k: 5, reference: 7412.12, kind: best-known}
      - {file: mtsp/kroA200.tsp, k: 10, reference: 6223.22, kind: optimal}
      - {file: mtsp/lin318.tsp, k: 3, reference: 15663.53, kind: best-known}
      - {file: mtsp/lin318.tsp, k: 5, reference: 11276.78, kind: best-known}
      - {file: mtsp/lin318.tsp, k: 10, reference: 9731.17, kind: optimal}
      - {file: mtsp/rat783.tsp, k: 3, reference: 3040.75, kind: best-known}
      - {file: mtsp/rat783.tsp, k: 5, reference: 1941.90, kind: best-known}
      - {file: mtsp/rat783.tsp, k: 10, reference: 1313.01, kind: best-known}
      - {file: mtsp/pcb1173.tsp, k: 3, reference: 19412.40, kind: best-known}
      - {file: mtsp/pcb1173.tsp, k: 5, reference: 12224.62, kind: best-known}
      - {file: mtsp/pcb1173.tsp, k: 10, reference: 7476.78, kind: best-known}
      - {file: mtsp/pr2392.tsp, k: 3, reference: 129213.07, kind: best-known}
      - {file: mtsp/pr2392.tsp, k: 5, reference: 80098.93, kind: best-known}
      - {file: mtsp/pr2392.tsp, k: 10, reference: 46131.81, kind: best-known}
      - {file: mtsp/fnl4461.tsp, k: 5, reference: 37382.43, kind: best-known}
  mdmtsp:
    about: Min-max tours from several depots
    credit: >-
      Instances and values: He and Hao's collection, converted to CSV.
    problem: minmax-tour
    instances:
      - file: mdmtsp/MS2d.csv
        roots: [d1, d2, d3, d4, d5, d6, d7, d8, d9, d10]
        reference: 124.067
        kind: best-known
      - {file: mdmtsp/MS3d.csv, roots: [d1, d2, d3, d4, d5], reference: 230.821, kind: best-known}
      - {file: mdmtsp/MS10d.csv, roots: [d1, d2, d3, d4, d5], reference: 181.382, kind: best-known}
      - file: mdmtsp/MS11d.csv
        roots: [d1, d2, d3, d4, d5, d6, d7, d8, d9, d10]
        reference: 102.346
        kind: best-known
      - file: mdmtsp/MS16d.csv
        roots: [d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15, d16, d17, d18,
          d19, d20]
        reference: 96.0678
        kind: best-known
      - file: mdmtsp/MS24d.csv
        roots: [d1, d2, d3, d4, d5, d6, d7, d8]
        reference: 195.992
        kind: best-known
  minmax-tour:
    about: Min-max tours from one depot or several
    problem: minmax-tour
    includes: [mtsp, mdmtsp]
  directed:
    about: One tour or five, on asymmetric distances
    credit: >-
      Instances: TSPLIB (Reinelt). Values: its optimal cycles for one tour, and the better of
      LKH-3 and PyVRP under a bisection for five.
    problem: minmax-tour
    shared: {directed: true}
    instances:
      - {file: tsplib/ftv33.atsp, k: 1, reference: 1286, kind: upper-bound}
      - {file: tsplib/ftv33.atsp, roots: [1], k: 5, reference: 373, kind: peer}
      - {file: tsplib/ftv55.atsp, k: 1, reference: 1608, kind: upper-bound}
      - {file: tsplib/ftv55.atsp, roots: [1], k: 5, reference: 431, kind: peer}
      - {file: tsplib/ftv70.atsp, k: 1, reference: 1950, kind: upper-bound}
      - {file: tsplib/ftv70.atsp, roots: [1], k: 5, reference: 475, kind: peer}
      - {file: tsplib/ftv170.atsp, k: 1, reference: 2755, kind: upper-bound}
      - {file: tsplib/ftv170.atsp, roots: [1], k: 5, reference: 649, kind: peer}
      - {file: tsplib/ft53.atsp, k: 1, reference: 6905, kind: upper-bound}
      - {file: tsplib/ft53.atsp, roots: [1], k: 5, reference: 2033, kind: peer}
  visits:
    about: Home visits, with driving and service times
    credit: >-
      Instances: generated, beside streets by OpenStreetMap contributors (ODbL). Values: PyVRP
      0.14 under a bisection on the shift, 60 s in all.
    problem: minmax-tour
    shared: {directed: true}
    instances:
      - file: visits/monaco-minutes.csv
        service: "@visits/monaco-visits.csv"
        roots: [clinic]
        k: 4
        reference: 238.5
        kind: peer
      - file: visits/andorra-minutes.csv
        service: "@visits/andorra-visits.csv"
        roots: [home 1, home 2, home 3, home 4, home 5, home 6, home 7, home 8, home 9, home 10]
        reference: 306.2
        kind: peer
      - file: visits/campo-grande-minutes.csv
        service: "@visits/campo-grande-visits.csv"
        roots: [clinic]
        k: 18
        reference: 355.4
        kind: peer
  floors:
    about: Robots' tours of floors, with a cost for turning
    credit: >-
      Instances: Tang, Mao and Ma (2025), and MovingAI. Values: LS-MCPP at 3,000 iterations, and
      distcover's first release on Shanghai2.
    problem: minmax-tour
    shared: {turn_cost: 0.5}
    instances:
      - {file: mcpp/floor_small.map, roots: [9_19, 7_19, 5_19, 3_19], reference: 77.5, kind: peer}
      - file: mcpp/floor_medium.map
        roots: [6_9, 7_29, 28_2, 3_21, 7_36, 20_31, 13_6, 32_17]
        reference: 236.0
        kind: peer
      - file: mcpp/ht_chantry.map
        roots: [55_29, 102_38, 46_20, 84_83, 95_85, 69_24, 92_41, 96_106, 77_9,
          143_67, 84_50, 37_26, 131_72, 62_64, 68_124, 103_28, 74_57, 126_65,
          103_103, 39_31, 96_63, 97_103, 98_29, 91_101, 92_117, 73_125, 29_79,
          50_117, 93_68, 94_91, 42_27, 76_90]
        reference: 589.5
        kind: peer
      - file: mcpp/Shanghai2.map
        roots: [110_111, 68_96, 139_151, 245_246, 232_53, 202_245, 240_231, 180_8,
          23_221, 46_95, 101_195, 140_150, 148_99, 25_95, 91_94, 235_171, 113_249,
          77_59, 177_195, 82_189, 51_237, 40_217, 51_87, 242_5, 125_23, 21_118,
          25_66, 113_235, 77_51, 53_71, 108_146, 19_23, 235_60, 24_70, 73_129,
          207_64, 42_81, 113_184, 25_19, 76_73, 77_146, 171_168, 211_173, 100_100,
          78_31, 22_26, 145_66, 100_239, 80_72, 248_160, 116_190, 241_65, 238_180,
          167_45, 185_97, 29_55, 181_85, 50_120, 236_37, 128_41, 92_83, 114_148,
          211_1, 20_29, 163_177, 0_45, 55_247, 76_157, 118_111, 155_80, 255_142,
          183_28, 185_209, 48_9, 36_83, 95_170, 43_152, 109_106, 198_31, 32_166,
          88_210, 92_241, 66_215, 30_219, 69_237, 186_151, 72_220, 1_59, 125_136,
          227_28, 0_15, 224_10, 168_42, 255_243, 17_93, 113_73, 68_233, 130_6,
          99_158, 57_223]
        reference: 706.5
        kind: peer
  minmax-tree:
    about: Rooted tree covers of robots' grids
    credit: >-
      Instances and values: Tang and Ma (2023), converted to CSV.
    problem: minmax-tree
    instances:
      - file: mmrtc/floor_large-30x30-k4.csv
        roots: [258, 334, 396, 486]
        reference: 206.0
        kind: published
      - file: mmrtc/floor_small-5x10-k4.csv
        roots: [10, 19, 28, 37]
        reference: 15.0
        kind: published
      - file: mmrtc/maze_medium-20x20-k6.csv
        roots: [0, 13, 88, 143, 222, 234]
        reference: 50.0
        kind: published
      - file: mmrtc/maze_small-10x10-k6.csv
        roots: [9, 30, 59, 15, 46, 32]
        reference: 10.0
        kind: published
      - file: mmrtc/terrain_large_1-32x32-k4.csv
        roots: [146, 191, 148, 193]
        reference: 406.784
        kind: published
      - file: mmrtc/terrain_medium-20x20-k4.csv
        roots: [355, 89, 155, 15]
        reference: 207.987
        kind: published
      - file: mmrtc/terrain_small-10x10-k8.csv
        roots: [37, 38, 39, 46, 48, 56, 57, 58]
        reference: 25.368
        kind: published
  steiner:
    about: Steiner trees
    credit: >-
      Instances: SteinLib (Koch, Martin and Voss), and PACE 2018 (CC0). Values: their optima.
    problem: tree-cover
    shared: {terminals: listed}
    instances:
      - {file: steinlib/b04.stp, reference: 59, kind: optimal}
      - {file: steinlib/b13.stp, reference: 165, kind: optimal}
      - {file: steinlib/b18.stp, reference: 218, kind: optimal}
      - {file: steinlib/c01.stp, reference: 85, kind: optimal}
      - {file: steinlib/c05.stp, reference: 1579, kind: optimal}
      - {file: steinlib/c08.stp, reference: 509, kind: optimal}
      - {file: steinlib/c18.stp, reference: 113, kind: optimal}
      - {file: steinlib/d03.stp, reference: 1565, kind: optimal}
      - {file: steinlib/d13.stp, reference: 500, kind: optimal}
      - {file: steinlib/e01.stp, reference: 111, kind: optimal}
      - {file: steinlib/e05.stp, reference: 8128, kind: optimal}
      - {file: steinlib/mc11.stp, reference: 11689, kind: optimal}
      - {file: steinlib/berlin52.stp, reference: 1044, kind: optimal}
      - {file: steinlib/cc3-4p.stp, reference: 2338, kind: optimal}
      - {file: steinlib/hc7u.stp, reference: 77, kind: optimal}
      - {file: steinlib/es500fst15.stp, reference: 160758467, kind: optimal}
      - {file: steinlib/i640-111.stp, reference: 6167, kind: optimal}
      - {file: steinlib/lin01.stp, reference: 503, kind: optimal}
      - {file: steinlib/oddwheel3.stp, reference: 5, kind: optimal}
      - {file: pace2018/track1_instance081.gr, reference: 1300798, kind: optimal}
      - {file: pace2018/track2_instance001.gr, reference: 1086, kind: optimal}
      - {file: pace2018/track3_instance009.gr, reference: 15841596, kind: optimal}
      - {file: pace2018/track3_instance039.gr, reference: 21517, kind: optimal}
  set-cover:
    about: Set covers, as directed tree covers
    credit: >-
      Instances: OR-Library (Beasley; Balas and Ho). Values: optima, solved again with HiGHS.
    problem: directed-tree-cover
    shared: {format: orlib-scp, root: root}
    instances:
      - {file: orlib_scp/scp41.txt, reference: 429, kind: optimal}
      - {file: orlib_scp/scp46.txt, reference: 560, kind: optimal}
      - {file: orlib_scp/scp49.txt, reference: 641, kind: optimal}
      - {file: orlib_scp/scp51.txt, reference: 253, kind: optimal}
      - {file: orlib_scp/scp61.txt, reference: 138, kind: optimal}
      - {file: orlib_scp/scpa1.txt, reference: 253, kind: optimal}
      - {file: orlib_scp/scpc1.txt, reference: 227, kind: optimal}
  tsp:
    about: Closed walks through every node
    credit: >-
      Instances and values: TSPLIB (Reinelt). A closed walk may beat an optimal cycle where
      distances are not metric.
    problem: tour-cover
    shared: {terminals: all}
    instances:
      - {file: tsplib/burma14.tsp, reference: 3323, kind: optimal}
      - {file: tsplib/ulysses22.tsp, reference: 7013, kind: optimal}
      - {file: tsplib/bayg29.tsp, reference: 1610, kind: optimal}
      - {file: tsplib/att48.tsp, reference: 10628, kind: optimal}
      - {file: tsplib/berlin52.tsp, reference: 7542, kind: upper-bound}
      - {file: tsplib/gr17.tsp, reference: 2085, kind: upper-bound}
      - {file: tsplib/bays29.tsp, reference: 2020, kind: upper-bound}
      - {file: tsplib/si175.tsp, reference: 21407, kind: optimal}
      - {file: tsplib/gr120.tsp, reference: 6942, kind: upper-bound}
      - {file: tsplib/kroA200.tsp, reference: 29368, kind: upper-bound}
      - {file: tsplib/lin318.tsp, reference: 42029, kind: upper-bound}
      - {file: tsplib/att532.tsp, reference: 27686, kind: upper-bound}
      - {file: tsplib/ali535.tsp, reference: 202339, kind: upper-bound}
      - {file: tsplib/dsj1000.tsp, reference: 18660188, kind: upper-bound}
      - {file: tsplib/pr1002.tsp, reference: 259045, kind: upper-bound}
  connected-vertex-cover:
    about: Connected vertex covers
    credit: >-
      Instances: complements of the DIMACS clique graphs. Values: the optimal or best known
      cover's nodes, less one.
    problem: tree-cover
    instances:
      - {file: cvc/C125.9-complement.clq, reference: 90, kind: optimal}
      - {file: cvc/C500.9-complement.clq, reference: 442, kind: best-known}
      - {file: cvc/brock200_2-complement.clq, reference: 187, kind: optimal}
      - {file: cvc/brock200_4-complement.clq, reference: 182, kind: optimal}
      - {file: cvc/gen200_p0.9_44-complement.clq, reference: 155, kind: optimal}
      - {file: cvc/gen400_p0.9_55-complement.clq, reference: 344, kind: optimal}
      - {file: cvc/gen400_p0.9_75-complement.clq, reference: 324, kind: optimal}
      - {file: cvc/keller4-complement.clq, reference: 159, kind: optimal}
  streets:
    about: Street networks, without reference values
    credit: >-
      Instances: Transportation Networks for Research (for academic use), and OpenStreetMap
      contributors (ODbL).
    shared: {weight: length}
    instances:
      - {file: osmnx/piedmont.graphml}
      - {file: tntp/Anaheim_net.tntp}
      - {file: tntp/ChicagoSketch_net.tntp}
  rome:
    about: The roads of Rome, without a reference value
    credit: >-
      Instance: the ninth DIMACS challenge.
    instances:
      - {file: dimacs_sp/rome99.gr}

# `github` is OWNER/REPOSITORY/COMMIT/PATH. A file without it has no public copy with these bytes.
files:
  cvc/C125.9-complement.clq:
    sha256: 6e45bba654b43134d813b5997e4ba27f49681cf3b4e776fdfe19385d0f09b362
  cvc/C500.9-complement.clq:
    sha256: 093bb9e63ec5b95f99006fbb6a569ef0ff741dcf7f55e462d79ecf33d2e92cbc
  cvc/brock200_2-complement.clq:
    sha256: a5eef333e0a6ed6edc630dea1a963d637dc2c422967b077a108792220a5fe0f5
  cvc/brock200_4-complement.clq:
    sha256: e7164762452dc50802bc030115aef9ba1df6ca1f0014ce2af7242b60d4f50b36
  cvc/gen200_p0.9_44-complement.clq:
    sha256: efca1b64cc4aff869caa83acfe22c47371c195180ac56c97b973db9e92079db2
  cvc/gen400_p0.9_55-complement.clq:
    sha256: b9ae5f5f002971e88db3bb68b77b6b3e8cbb4c657cf3ee2e654c74fa3e0a0c1b
  cvc/gen400_p0.9_75-complement.clq:
    sha256: 2424723e59895b0f15f38c289cd4aaee208f0d4a659ad7cfbe3cb53e73bff27e
  cvc/keller4-complement.clq:
    sha256: dbe5e938f6e16a796c9fdf26249191458613315c3787ba30947458f58fb9c36d
  dimacs_sp/rome99.gr:
    sha256: 9d7223beec3f315a914b00b10521d09312027647e7dd1fb1aacf8ada12615746
    github: nesterovsky-bros/xslt-graph/325f036f788dafb692db6c4848e2cfcee6cc6c35/tests/rome99.gr
  mcpp/Shanghai2.map:
    sha256: e924d7e1e4050bafa9b41c254bac22b60f19bfb69ea1bc5cb5e1a560351ae69f
    github: reso1/LS-MCPP/bb06f1d0121c745ad1fd31dca5bf62e443b2826d/data/gridmaps/Shanghai2.map
  mcpp/floor_medium.map:
    sha256: 64f9cfe93e41a397306a8780cb56009f751365fc8bf847ffbe8a15262191ec13
    github: reso1/LS-MCPP/bb06f1d0121c745ad1fd31dca5bf62e443b2826d/data/gridmaps/floor_medium.map
  mcpp/floor_small.map:
    sha256: 27bf53576c4fd9fcbe50abd2251b8a6e477cc6d706471be449ecfe49e7a4a98f
    github: reso1/LS-MCPP/bb06f1d0121c745ad1fd31dca5bf62e443b2826d/data/gridmaps/floor_small.map
  mcpp/ht_chantry.map:
    sha256: 4516f595f2e5546e74c72aaeafa682b4227d8349371214f215205b04c109abac
    github: reso1/LS-MCPP/bb06f1d0121c745ad1fd31dca5bf62e443b2826d/data/gridmaps/ht_chantry.map
  mdmtsp/MS10d.csv:
    sha256: 05701fc6996e120b6ab83eec11b8178fcfd204ef9714b66180313be16ecf3e22
  mdmtsp/MS11d.csv:
    sha256: 43ba7cd5586e910e57acdcfe5667d6e160aae081b59103350b9a1bef0dedb7e6
  mdmtsp/MS16d.csv:
    sha256: 52d21ca1cd2d961aba936951d8c91a105b49dd308b57c89c5836a9ad2464a423
  mdmtsp/MS24d.csv:
    sha256: 70e399d4815219f8844620573da6bf94c03bea321645636d6fede762903261cb
  mdmtsp/MS2d.csv:
    sha256: a6ce0f288a342d30a8aef8e4103508ce312cb1c6a9bd8e2816f2d78f8cdc02be
  mdmtsp/MS3d.csv:
    sha256: 596f99b2470691f21973b70694842a845612c7f76f4a2d89120fe3ef223c78df
  mmrtc/floor_large-30x30-k4.csv:
    sha256: 00a4cc60b921a8beb2525fdf032aa37167c84fcdd9e003f292a2201d98af69f6
  mmrtc/floor_small-5x10-k4.csv:
    sha256: a96ce22c1daa08a63272f4137a4eef0a989b4b69d48660cb31e771769c9f1e47
  mmrtc/maze_medium-20x20-k6.csv:
    sha256: 247ddf7794d054827c77df61b3a85984d35d9acd05985a848924f505b441a4fe
  mmrtc/maze_small-10x10-k6.csv:
    sha256: b22dcdb0d3e9defd1a4e8bbad0f853dec79354970e8b4208d851e8ed41bf530e
  mmrtc/terrain_large_1-32x32-k4.csv:
    sha256: 89f94277465ca676692624089753ecde49a178a31236599fe7eebbda6737b82b
  mmrtc/terrain_medium-20x20-k4.csv:
    sha256: 9d045dc1d2a9f9047329035e6a46afa69d46e7114e5b1b46fd023b54f74b6d65
  mmrtc/terrain_small-10x10-k8.csv:
    sha256: bf66179d07f900da30ca400a038d0a333c186e24c1e66e5c66391ddfd803be1f
  mtsp/eil51.tsp:
    sha256: 66c05ad077ffd64d5778e358bbd16be049f8c8ae880cbd24f034487331d1ccce
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/eil51.tsp
  mtsp/fnl4461.tsp:
    sha256: bf07fbb812efbb179e573ee419b40979cd7dc56daafce0d4ee4eebcd55804241
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/fnl4461.tsp
  mtsp/kroA200.tsp:
    sha256: fd1f7640e823286826796bfccd103787c25f0b52e7275fae7eabf286303c0cbe
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/kroA200.tsp
  mtsp/lin318.tsp:
    sha256: 0de63cddb2a3ae9b10f3eaee4390ece107e2355445cdb5240db65a90eb1fe5fc
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/lin318.tsp
  mtsp/mtsp100.tsp:
    sha256: ce60e6d58c5afc8034a7c155dab3942483528995f74816b3d95ec59920f91c9f
  mtsp/pcb1173.tsp:
    sha256: 14f0665de450385aa6a59a6f002e8e99103d4550550d38525fa6deb5169d5920
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/pcb1173.tsp
  mtsp/pr2392.tsp:
    sha256: f08186bb906df499bcd6e86455afca29da0d83375e10ed6001872ad6e06334f1
    github: nguyendunghy/mTSP-resolver/1d00f656229e10d3ec31642bbe57e44213bdcc68/LKH/pr2392.tsp
  mtsp/rat783.tsp:
    sha256: b9535dc5e44549f613bf6e34ee8667eed6f7a13e6b74c0b0451de95a480cabde
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/rat783.tsp
  orlib_scp/scp41.txt:
    sha256: 85788fe18b2af8034fea25619a8ce0e8db1c870935854f73d9be4bb721ae445e
    github: pinam45/USCP_instances/63f47d103df49dca061539e99a05aea363d301ed/OR-Library/scp41.txt
  orlib_scp/scp46.txt:
    sha256: 465c0a82beed8789cf0ae6104c035925d4539b6967956428cd8fbafe65a1c316
    github: pinam45/USCP_instances/63f47d103df49dca061539e99a05aea363d301ed/OR-Library/scp46.txt
  orlib_scp/scp49.txt:
    sha256: 4239aa79093ee7cb00ec2958ad5f6e092b0f099742cbd2822bd8ad9177c18c79
    github: pinam45/USCP_instances/63f47d103df49dca061539e99a05aea363d301ed/OR-Library/scp49.txt
  orlib_scp/scp51.txt:
    sha256: c97d8cb7b00e8528efb9114565c02292fd5efa147ce4bf8e6208df843d1a60f8
    github: pinam45/USCP_instances/63f47d103df49dca061539e99a05aea363d301ed/OR-Library/scp51.txt
  orlib_scp/scp61.txt:
    sha256: 1c3ac390aded677808d035c79f67b4e53f267b4834d534945d4ab80f8ac3d31b
    github: pinam45/USCP_instances/63f47d103df49dca061539e99a05aea363d301ed/OR-Library/scp61.txt
  orlib_scp/scpa1.txt:
    sha256: e47f63dcaf249b141396a0ad9dbb34ace7b97de3d5554907e0bbf5389a5bf39d
    github: pinam45/USCP_instances/63f47d103df49dca061539e99a05aea363d301ed/OR-Library/scpa1.txt
  orlib_scp/scpc1.txt:
    sha256: 2edb7c60a7b237184d2d1bd2e0548626e7cb68274fb5ed8729ff3c96274f30b4
    github: pinam45/USCP_instances/63f47d103df49dca061539e99a05aea363d301ed/OR-Library/scpc1.txt
  osmnx/piedmont.graphml:
    sha256: 2d931aa6464ee034329fe45a6e1a95f67f3faafd255e6c80c22bfbd9b45d5e81
  pace2018/track1_instance081.gr:
    sha256: 473bd3c89d5429bc88ea22c0740256a4668b08e4560b764a7bab2a56ce79d675
    github: PACE-challenge/SteinerTree-PACE-2018-instances/4df73cea9c311faea7d03e6d6bffa8733c34a1aa/Track1/instance081.gr
  pace2018/track2_instance001.gr:
    sha256: c3913bf1709f5dd21c4c94204810b24f0fb100d29571ecfa25bc162dacde490b
    github: PACE-challenge/SteinerTree-PACE-2018-instances/4df73cea9c311faea7d03e6d6bffa8733c34a1aa/Track2/instance001.gr
  pace2018/track3_instance009.gr:
    sha256: b61af395f8bb33d14652184170352f60df57c4e4a4aa67ffc10c9037106a11b3
    github: PACE-challenge/SteinerTree-PACE-2018-instances/4df73cea9c311faea7d03e6d6bffa8733c34a1aa/Track3/instance009.gr
  pace2018/track3_instance039.gr:
    sha256: 7c96544b860564be2d77922881434ddaa11708ed67f2c82ce7c5256ed3fa48a8
    github: PACE-challenge/SteinerTree-PACE-2018-instances/4df73cea9c311faea7d03e6d6bffa8733c34a1aa/Track3/instance039.gr
  steinlib/b04.stp:
    sha256: 2c1df238f75eac243b40fc990e0e3dc6a6ab1c5ce1fd833fafbd3a0a1f4e8642
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/B/b04.stp
  steinlib/b13.stp:
    sha256: 1842d4f924e1660c77123137ed1f1d07b076101e278e7b162084c166409e8743
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/B/b13.stp
  steinlib/b18.stp:
    sha256: 29eaa931b088d856a36c3fff2f8ee132e7b145e370bf561175580c2d5778ab39
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/B/b18.stp
  steinlib/berlin52.stp:
    sha256: faba8986ed62f001145ce299bef2ba6abc295b09cb789e66e8edbd9b199d0d7e
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/X/berlin52.stp
  steinlib/c01.stp:
    sha256: b6fd5443812e62a0c754b0a29a83324ada993beb01821357f711e4435c20cbdd
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/C/c01.stp
  steinlib/c05.stp:
    sha256: 08c8aab231a71e1b34698ef40a40201bd57a72b5b607545bd85ffc56ce901a84
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/C/c05.stp
  steinlib/c08.stp:
    sha256: 9197bcc33edac57bfcb2a7326bf8cdf15dbeaf6a7787e0447978154c1218d2a9
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/C/c08.stp
  steinlib/c18.stp:
    sha256: 8290f6b21dfcffc8d704d26cf3e370c46632f34c63c13d4837c52c98be795691
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/C/c18.stp
  steinlib/cc3-4p.stp:
    sha256: f856786765ca4df286233c98a3d962d3c7ddbe84cb17e61d35edeff4ebc33ff3
  steinlib/d03.stp:
    sha256: 17e58c2729b061660929b4ae68c6652af5244ae215cd0fc64558ad92a495b263
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/D/d03.stp
  steinlib/d13.stp:
    sha256: 14d6f5a8e560d0052e691fc9df742bc67bb6749d8549d059a02951a99dd2547b
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/D/d13.stp
  steinlib/e01.stp:
    sha256: b50405cfa80e1395ed5f9a2c4746ac0f828597bdd7f0e641d7bcff5380aa7562
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/E/e01.stp
  steinlib/e05.stp:
    sha256: 1d7883155ec8b1665c6a1a64d31a1be1c8a1ce2957e0e80819531bf9f9334a6e
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/E/e05.stp
  steinlib/es500fst15.stp:
    sha256: 5a758cf8e6577488c0bb74b6b634003f0d08901650d76ac9ee4859c7cc4f63b2
  steinlib/hc7u.stp:
    sha256: 8594ac0e8bc1dfe0bf903c585dd3e927372c29a1b26c5ba8577ea713fd10eed1
  steinlib/i640-111.stp:
    sha256: 419fd84d93fe0d0b02a9824dfbe1fa39ec074a12e94fcebe403a84888cea4781
  steinlib/lin01.stp:
    sha256: 750f3d3368f116a42d488a6c5420da2d41aacb37f34c1c27aa83603f2c377d56
  steinlib/mc11.stp:
    sha256: a4c2fd838f57498d05b9bcd4249a4fffa7b48a5ae6531499033a47e1b4dfbf32
    github: dawid-woj/steiner-tree/5f7dec92d1068d7fa946d35f93e67c526c0348f7/src/main/resources/steinlib/MC/mc11.stp
  steinlib/oddwheel3.stp:
    sha256: edb495c9353e7b352c8db926c136d288f39b94903400719c867cb60fe8356b35
  tntp/Anaheim_net.tntp:
    sha256: 99933b415e9500b13907829c37a43cfa9141714fad5af279081e28e5f9356f9a
    github: bstabler/TransportationNetworks/d1639b4ef218c17928ba573e806ddf8ba5e7ae6d/Anaheim/Anaheim_net.tntp
  tntp/ChicagoSketch_net.tntp:
    sha256: 4396bff6101cb5ad3edaf0eb5b9aec051055cb7f0d85be907d24b43f98bf0027
    github: bstabler/TransportationNetworks/d1639b4ef218c17928ba573e806ddf8ba5e7ae6d/Chicago-Sketch/ChicagoSketch_net.tntp
  tsplib/ali535.tsp:
    sha256: 1c4311ae8004b217b3fac7c54e1acaa8fa0ecd11ae814790d297b5d45f36b356
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/ali535.tsp
  tsplib/att48.tsp:
    sha256: 7a7b04423c4463e873ec5d1f0592ad4a5cba168018e3f4edfd7f7e541fde03ac
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/att48.tsp
  tsplib/att532.tsp:
    sha256: ac1707613da7f07e65604dbfb52bdbcfe572747f01e776cc82d39659b52b18fc
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/att532.tsp
  tsplib/bayg29.tsp:
    sha256: 6b6a501a2a4933e9b6614f905b79e1d3f9e5093a56ef0d3deaf8fbf440a17a3b
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/bayg29.tsp
  tsplib/bays29.tsp:
    sha256: 385c381b3bf28ed9f1065cb1672d02d1909b0eb66eab111d7c9887f9a796dc8f
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/bays29.tsp
  tsplib/berlin52.tsp:
    sha256: 8496a5838133e3c3eb25a9fa8893b1ac302593fc8dc325350643a0cabd8abadc
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/berlin52.tsp
  tsplib/burma14.tsp:
    sha256: c2f10b100ad1a00bba19094e33ab3c05fb50203352151e23252eba6f85d5c3e7
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/burma14.tsp
  tsplib/dsj1000.tsp:
    sha256: 6fdad6e74c25ed4a4756a561ba941c1c8e7fd77c4a3d0903ed788ec2d4095f61
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/dsj1000.tsp
  tsplib/ft53.atsp:
    sha256: 692ae545e226d88aa095e3e726c8a1dadf4ecc9b97852d0cdbb2ca2a98dd2634
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/atsp/ft53.atsp
  tsplib/ftv170.atsp:
    sha256: ee0b01b9dc0c9619c49870cdad0c6ef300e69e18eab353a0861cb8ff89d9f4b8
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/atsp/ftv170.atsp
  tsplib/ftv33.atsp:
    sha256: 4d23e2b99043503fa7325bdd69d8ce5e6f7f55df33c63533ed993d460332171d
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/atsp/ftv33.atsp
  tsplib/ftv55.atsp:
    sha256: 954969dff77014d98d44f76915f06401664b933100b14a06aa2803e36bc82beb
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/atsp/ftv55.atsp
  tsplib/ftv70.atsp:
    sha256: b88527b48a669eaf92c2ed426f664b393733fbd59dc62225986afc2a058f3bf6
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/atsp/ftv70.atsp
  tsplib/gr120.tsp:
    sha256: de903724360c2ec745b1ec9119a1bd5679c49abff8ad39ef2e4e75e59e9b5d54
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/gr120.tsp
  tsplib/gr17.tsp:
    sha256: b18d6060189534ec7c6ea3b50b6ba793d1a3bd22b38e99bf9f422338ffa203fa
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/gr17.tsp
  tsplib/kroA200.tsp:
    sha256: fd1f7640e823286826796bfccd103787c25f0b52e7275fae7eabf286303c0cbe
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/kroA200.tsp
  tsplib/lin318.tsp:
    sha256: 0de63cddb2a3ae9b10f3eaee4390ece107e2355445cdb5240db65a90eb1fe5fc
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/lin318.tsp
  tsplib/pr1002.tsp:
    sha256: 2211b491e3b8c6ad087d58ead2a8480f9b1bb006fc4b9a245fc594cedd2ee8a7
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/pr1002.tsp
  tsplib/si175.tsp:
    sha256: f1c43203b7afa7cac97c67dce9f73b543cc622dbb36b91d0edfa6e5393c4e565
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/si175.tsp
  tsplib/ulysses22.tsp:
    sha256: 5d78d3131b51d4130c28495ecc558da9208fbb9a8f4f7d38535421371ba79898
    github: pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95/tsp/ulysses22.tsp
  visits/andorra-minutes.csv:
    sha256: 89b4eb8e5db8e00910f6b131e3e4c00ad38b9bbc8ba4ffc725c5a5baa5ed1189
  visits/andorra-visits.csv:
    sha256: a1867c40d4000a85f8153adffc0bf7285b5bd79c0a20ff7c4ebd17cf78b17513
  visits/campo-grande-minutes.csv:
    sha256: e7416b6f4d25ace4204693bda7fddff4cdef6fc1f41c70698ae1d8eb89e90acf
  visits/campo-grande-visits.csv:
    sha256: 1f81fd709520e5b75026fa6287119978f17060fcc60c8b60f5e775c08ec17f92
  visits/monaco-minutes.csv:
    sha256: f3c1f3209ee9f97638d8bc69cefa4a18315a225ec6189ae7365df211d8474153
  visits/monaco-visits.csv:
    sha256: 0fd252f85a0c8a39250e65776be59d44e579f567aa01784f84eaaab3c38b2b79
