# Each fluid's data are the files in resources/data/<its key>/. Build with: isenthalp run
fluids:
  methane:
    isobars: [5 MPa, 10 MPa, 20 MPa]
    temperatures: {from: 120 K, to: 380 K, step: 5 K}
    eos: [helmholtz, pr, reference] # helmholtz is fitted to the data
