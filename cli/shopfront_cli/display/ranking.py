"""A ranking of plans under a preference, with its reasons."""

from shopfront.v1.preference_pb2 import Consistency, Ranking
from shopfront_cli.display.terminal import counted, format_number, print_line, print_table


def show_ranking(ranking: Ranking, limit: int) -> None:
    rows = (
        [
            str(each.rank),
            each.alternative.label,
            *map(format_number, each.alternative.values),
            f"{each.score:,.4g}",
            each.reason,
        ]
        for each in ranking.alternatives[:limit]
    )
    print_table(["rank", "", *ranking.criteria, "score", "why"], rows, left=(1, len(ranking.criteria) + 3))
    if len(ranking.alternatives) > limit:
        print_line(f"and {len(ranking.alternatives) - limit:,} more.")
    if rivals := len(ranking.alternatives[0].promethee.incomparable):
        print_line(f"By PROMETHEE I, the first cannot be compared with {counted(rivals, 'other')}.")
    for stable in ranking.weight_ranges:
        span = f"from {stable.lowest:.2f} to {stable.highest:.2f}"
        print_line(f"The first stays first while the weight of {stable.criterion}, now {stable.weight:.2f}, is {span}.")
    if ranking.HasField("consistency"):
        show_consistency(ranking.consistency)


def show_consistency(consistency: Consistency) -> None:
    if not consistency.acceptable:
        doubts = ", ".join(str(doubt.judgment + 1) for doubt in consistency.doubts)
        print_line(
            f"The judgments disagree: their consistency index is {consistency.index:.2f}. Revise numbers {doubts}."
        )
