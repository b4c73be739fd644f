# One section for each stage of dvc.yaml. docs/reproducing.md explains the parameters.

table1:  # paths
  instances:
    [P_10, P_15, P_20, P_25, P_30, P_35, P_40, P_45, P_50]
  method: auto
  tol: 1.0e-7
  projections: 10000
  seed: 0

table2:  # complete graphs
  instances:
    [K_25, K_40, K_55, K_70, K_85, K_100]
  method: auto
  tol: 1.0e-9
  projections: 10000
  seed: 0

table3:  # cycles, grids, tori, trees, multipartite graphs, cubes
  instances:
    [C_100, C_150, C_200, C_250, C_300,
     P_5_20, P_5_25, P_10_15, P_10_20,
     T_7, T_8, T_9, T_10, T_15, T_20,
     T_2_5, T_4_5, T_3_6, T_2_6, T_2_7, T_2_8,
     K_5_10_15_20, K_10_20_30_40, K_10_20_30_40_50, K_20_30_40_50_60,
     Q_5, Q_6, Q_7, Q_8, Q_9, Q_10]
  method: auto
  tol: 1.0e-5
  projections: 10000
  seed: 0

table4:  # caterpillars
  instances:
    [cat_5_10_15_20, cat_10_20_30_40_50, cat_5_10_15_20_25_30_35_40, cat_15x10,
     cat_4_12_20_6_10_25_15_7_35, cat_3x35, cat_0x30_5x15_0x30]
  method: auto
  tol: 1.0e-5
  projections: 10000
  seed: 0
