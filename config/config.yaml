# The default study. Every key is described in docs/config.md.
# Isobars lie close enough for the report to interpolate between them: closest where the fluid
# boils, and just above its critical pressure.
eos: [virial, elir, pr, reference]

fluids:
  # Fitted to 471 measured densities.
  methane:
    isobars:
      [2 MPa, 3 MPa, {from: 4 MPa, to: 6 MPa, step: 0.5 MPa}, {from: 7 MPa, to: 10 MPa, step: 1 MPa},
       12 MPa, 14 MPa, 17 MPa, 20 MPa, 25 MPa, 30 MPa]
    temperatures: {from: 100 K, to: 400 K, step: 2 K}
    eos: [helmholtz, virial, lir, dseos, srk, pr, lee-kesler, bwrs, gerg2008, reference]

  # The cases of the survey of 14 equations of state. We do not have its densities, so the
  # models are fitted to states from the reference equations, and their basis says so.
  argon:
    isobars:
      [10 atm, 25 atm, 40 atm, 50 atm, 65 atm, 80 atm, 95 atm, 110 atm, 130 atm, 160 atm, 200 atm]
    temperatures: {from: 143.15 K, to: 393.15 K, step: 2 K}
    eos:
      [vdw, dieterici, berthelot, deiters, virial, als, km, yl, tcc, sm, ism, elir, lir, dseos, pr,
       reference]
    fit_to: reference
    fit_range: {from: 140 K, to: 400 K}
    cp: reference
    sound:
      methods: [isotherm, surface]
      start: reference
      isobars: {from: 2 MPa, to: 10 MPa, step: 2 MPa}
      temperatures: {from: 200 K, to: 300 K, step: 25 K}
  nitrogen:
    isobars:
      [1 atm, {from: 10 atm, to: 60 atm, step: 10 atm}, 80 atm, 100 atm, 130 atm, 160 atm, 200 atm]
    temperatures: {from: 100 K, to: 600 K, step: 5 K}
    eos: [vdw, rk, srk, pr, virial, ism, elir, lir, dseos, reference]
    fit_to: reference
    fit_range: {from: 90 K, to: 600 K}
  toluene:
    isobars: [1.01325 bar, 70 bar, 250 bar, 700 bar, 1000 bar]
    temperatures: {from: 210 K, to: 380 K, step: 5 K}
    eos: [lir, dseos, pr, reference]
    fit_to: reference
    fit_range: {from: 210 K, to: 380 K}
  toluene-vapour:
    substance: toluene
    isobars: [20 bar]
    temperatures: {from: 540 K, to: 690 K, step: 5 K}
    eos: [virial, ism, elir, reference]
    fit_to: reference
    fit_range: {from: 480 K, to: 700 K}
    cp: reference
  carbon-dioxide:
    isobars: [15 bar]
    temperatures: {from: 250 K, to: 500 K, step: 5 K}
    eos: [virial, sm, ism, elir, reference]
    fit_to: reference
    fit_range: {from: 240 K, to: 520 K}
    cp: reference
  ethane:
    isobars: {from: 1 MPa, to: 10 MPa, step: 1 MPa}
    temperatures: [373.15 K]
    eos: [virial, sm, ism, elir, reference]
    fit_to: reference
    fit_range: {from: 280 K, to: 500 K}
    cp: reference
  propylene:
    isobars: {from: 1 MPa, to: 10 MPa, step: 1 MPa}
    temperatures: [398.15 K]
    eos: [virial, sm, ism, elir, reference]
    fit_to: reference
    fit_range: {from: 290 K, to: 500 K}
    cp: reference
  propane:
    isobars: {from: 1 MPa, to: 4 MPa, step: 0.25 MPa}
    temperatures: {from: 300 K, to: 500 K, step: 5 K}
    eos: [virial, sm, ism, elir, pr, reference]
    fit_to: reference
    fit_range: {from: 290 K, to: 520 K}
    cp: reference
  R-22: &refrigerant
    isobars: [0.5 MPa]
    temperatures: {from: 295 K, to: 420 K, step: 5 K}
    eos: [virial, elir, reference]
    fit_to: reference
    fit_range: {from: 270 K, to: 425 K}
    cp: reference
  R-23:
    <<: *refrigerant
    isobars: [0.5 MPa, 0.75 MPa, 1 MPa]
  R-32: *refrigerant
  R-134a: *refrigerant
  R-152a: *refrigerant
  hydrogen:
    isobars: [0.1 MPa, 2 MPa, 5 MPa, 10 MPa, 15 MPa, 20 MPa, 27 MPa, 35 MPa, 50 MPa, 70 MPa]
    temperatures: {from: 60 K, to: 400 K, step: 5 K}
    eos: [helmholtz, virial, pr, reference]
    fit_to: reference
    fit_range: {from: 50 K, to: 420 K}
  helium:
    isobars: [1 MPa, 5 MPa, 10 MPa, 15 MPa, 200 atm]
    temperatures: {from: 80 K, to: 580 K, step: 10 K}
    eos: [helmholtz, virial, pr, reference]
    fit_to: reference
    fit_range: {from: 70 K, to: 600 K}

  # The station records name no gas compositions: both of these are our assumption.
  lean-gas:
    composition:
      {methane: 96 mol%, ethane: 1.8 mol%, propane: 0.4 mol%, isobutane: 0.1 mol%,
       n-butane: 0.1 mol%, nitrogen: 1 mol%, carbon dioxide: 0.6 mol%}
    isobars: {from: 1 MPa, to: 15 MPa, step: 2 MPa}
    temperatures: {from: 250 K, to: 350 K, step: 5 K}
    eos: [bwrs, lkp, lee-kesler, vdw, rk, srk, pr, gerg2008, reference]
    valves: [resources/valves/pipeline_stations.csv]
    valve_methods: # with the exact flash of bwrs, the pipeline study's five methods
      - {eos: bwrs, method: outlet}
      - {eos: bwrs, method: ode, cp: power-law}
      - {eos: bwrs, method: ode, cp: power-law-methane}
      - {eos: bwrs, method: ode, cp: pipeline}
    valve_predictions: resources/valves/pipeline_study_methods.csv
  hydrogen-blend:
    composition:
      {hydrogen: 20 mol%, methane: 76.8 mol%, ethane: 1.44 mol%, propane: 0.32 mol%,
       isobutane: 0.08 mol%, n-butane: 0.08 mol%, nitrogen: 0.8 mol%, carbon dioxide: 0.48 mol%}
    isobars: {from: 1 MPa, to: 15 MPa, step: 2 MPa}
    temperatures: {from: 250 K, to: 350 K, step: 5 K}
    eos: [bwrs, lkp, srk, pr, gerg2008, reference]
