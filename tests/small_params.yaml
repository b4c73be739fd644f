# Stands in for params.yaml when the tests run the pipeline.
table1: {instances: [P_10, P_11], method: auto, tol: 1e-7, projections: 50, seed: 0}
table2: {instances: [K_6, K_25], method: auto, tol: 1e-9, projections: 50, seed: 0}
table3: {instances: [T_2_5, Q_5, P_3_4], method: auto, tol: 1e-5, projections: 50, seed: 0}
table4: {instances: [cat_5_10_15_20, cat_2_0_3], method: auto, tol: 1e-5, projections: 50, seed: 0}
