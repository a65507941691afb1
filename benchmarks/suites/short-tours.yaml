# A day's home visits: a few dozen stops and a few tours, from one depot or from anywhere.
name: short-tours
instances:
  - {generate: points, n: [20, 30, 40], seed: 2}
  - {generate: delaunay, n: 400, seed: 2, terminals: "10,20,30,40,50,60,70,80,90,100,110,120,130,140,150,160,170,180,190,200,210,220,230,240,250"}
runs:
  - {problem: minmax-tour, k: [3, 5], roots: ["0"]}
  - {problem: minmax-tour, k: 4}
time_limit: 10
