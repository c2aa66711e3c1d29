fluids:
  methane:
    isobars: [5 MPa]
    temperatures: [50 K, 300 K]
    eos: [reference]
    inversion: false
    valves: [resources/valves.csv]
