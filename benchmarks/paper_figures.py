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
