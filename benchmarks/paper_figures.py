"""Figures that the papers report, to set beside ours."""

# García-León, Dauzère-Pérès and Mati (2019), tables 8 to 11: the best makespan, worst tardiness, total tardiness,
# number of late jobs and total completion time.
GMD_ELITE = {
    "mk01": (40, 9, 18, 3, 272),
    "mk02": (28, 0, 0, 0, 237),
    "mk03": (204, 77, 275, 5, 2100),
    "mk04": (60, 20, 108, 6, 653),
    "mk05": (174, 98, 788, 12, 1789),
    "mk06": (67, 0, 0, 0, 657),
    "mk07": (142, 70, 808, 15, 2142),
    "mk08": (523, 310, 2932, 16, 7021),
    "mk09": (307, 123, 1048, 13, 4873),
    "mk10": (216, 30, 340, 11, 3773),
}
# Their table 4 for set B, in %: the NFC of N1 and of N2, and how often N1 weakly outperforms N2, and N2 N1.
GMD_TABLE_4 = {
    "mk01": (85.2, 20.8, 26.7, 0),
    "mk02": (53.3, 80, 13.3, 40),
    "mk03": (39.2, 60.8, 6.7, 53.3),
    "mk04": (47.6, 52.9, 0, 0),
    "mk05": (48.4, 51.8, 0, 0),
    "mk06": (100, 93.3, 6.7, 0),
    "mk07": (60.9, 39.3, 6.7, 0),
    "mk08": (6.5, 93.5, 0, 80),
    "mk09": (49.6, 52.2, 20, 0),
    "mk10": (53, 47.4, 6.7, 0),
}
# Its means over the instances, for each set.
GMD_TABLE_4_MEANS = {
    "A": (56.96, 50.37, 42, 40),
    "B": (54.37, 59.2, 8.68, 17.33),
    "C": (46.79, 53.38, 14.66, 21.33),
}
# The means of table 5: the NFC of T1 to T4, in %.
GMD_TABLE_5_MEANS = {
    "A": (12, 66.33, 56.67, 47),
    "B": (13.33, 23.77, 34.11, 32.33),
    "C": (0, 22.33, 57.25, 60.42),
}
# Table 13: the means of equation 2 and of the mean ideal distance.
GMD_TABLE_13 = {
    "mk01": (0.82, 43.95),
    "mk02": (0.98, 30.21),
    "mk03": (0.77, 224.34),
    "mk04": (0.67, 75.41),
    "mk05": (0.51, 221.08),
    "mk06": (0.99, 71.33),
    "mk07": (0.54, 176.19),
    "mk08": (0.48, 652.11),
    "mk09": (0.55, 376.42),
    "mk10": (0.58, 238.25),
}
# Rahmati, table II: CENSGA's diversity, spacing, mean ideal distance and number of solutions.
RAHMATI_TABLE_II = {
    "mk01": (20.49, 4.03, 175.36, 9),
    "mk02": (18.05, 1.74, 170.8, 9),
    "mk03": (85.66, 20.13, 1114.9, 4),
    "mk04": (35.51, 5.19, 364.3, 10),
    "mk05": (21.65, 2.3, 737.28, 9),
    "mk06": (32.06, 1.64, 476.83, 9),
    "mk07": (46.91, 15.44, 772.7, 4),
    "mk08": (43.82, 4.63, 2700.8, 8),
    "mk09": (110.7, 11.4, 2563.59, 11),
    "mk10": (63.7, 4.96, 2174.9, 14),
}
# Guliashki and Kirilov, section IV: the job and the machine at each position of the first plan's operation string.
GULIASHKI_PARENT = (
    *((2, 2), (1, 3), (3, 1), (4, 2), (2, 3), (3, 1), (4, 2), (5, 2)),
    *((1, 1), (3, 3), (2, 1), (5, 2), (1, 3), (3, 1), (5, 1)),
)
# By the position that changes, from 1: an offspring's makespan, total and heaviest workload, as their table has them.
GULIASHKI_OFFSPRING = {5: (35, 92, 35), 7: (37, 92, 34), 11: (41, 107, 41)}
