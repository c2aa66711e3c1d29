# A paper's measurements, straight from the NIST ThermoML archive. The first run downloads the
# file to resources/thermoml/; later runs need no network.
fluids:
  nitrogen:
    data: ["doi:10.1007/s10765-011-1120-x"] # 77 densities, 353 to 473 K; its hydrogen is skipped
    isobars: [10 MPa, 30 MPa, 60 MPa]
    temperatures: {from: 360 K, to: 470 K, step: 10 K}
    eos: [helmholtz, pr, reference]
