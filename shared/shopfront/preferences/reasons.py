"""What each kind of model tells a planner: a reason for each point's place, and warnings.

A reason completes the sentence "This plan ...".
"""

import numpy as np

from shopfront.fronts.pareto import Points, scaled
from shopfront.preferences.consistency import ACCEPTABLE_INDEX, consistency_of
from shopfront.preferences.models import promethee, rmp
from shopfront.preferences.models.lexicographic import Lexicographic
from shopfront.preferences.models.preference_model import PreferenceModel
from shopfront.preferences.models.rbf import Rbf
from shopfront.preferences.models.weighted_sum import Weighted
from shopfront.preferences.wording import Wording


def regret_reasons(model: PreferenceModel, points: Points, wording: Wording) -> list[str]:
    """For any model: where each point is best, and what it gives up most, by the model's importances."""
    shortfalls = points - points.min(axis=0)
    regrets = scaled(points) * model.importance
    reasons = []
    for shortfall, regret in zip(shortfalls.tolist(), regrets.tolist(), strict=True):
        parts = []
        if best := [column for column, amount in enumerate(shortfall) if amount == 0]:
            parts.append(f"is best on {wording.listed(best)}")
        if max(regret) > 0:
            worst = regret.index(max(regret))
            gap = wording.amount(worst, shortfall[worst])
            parts.append(f"gives up most on {wording.names[worst]}, {gap} from the best")
        reasons.append("; ".join(parts) or "differs only where you give no weight")
    return reasons


def weighted_reasons(model: Weighted, points: Points, wording: Wording) -> list[str]:
    """How much more than the best each point costs, and for which criterion most."""
    scores = model.scores(points)
    best_score = scores.max()
    excesses = points - points[scores.argmax()]
    dearest = (excesses * model.prices(points)).argmax(axis=1)
    reasons = []
    for excess, column, score in zip(excesses, dearest, scores, strict=True):
        if score >= best_score:
            total = -score + 0  # adding 0 turns -0 into 0
            reasons.append(f"has the least weighted sum, {total:,.6g}")
        else:
            loss = f"{wording.names[column]}, {wording.amount(column, excess[column])} worse"
            reasons.append(f"costs {best_score - score:,.4g} more than the best, mostly for {loss}")
    return reasons


def lexicographic_reasons(model: Lexicographic, points: Points, wording: Wording) -> list[str]:
    """The first criterion on which each point falls behind."""
    tiers = model.tiers(points)
    best_values = [points[tiers[:, column] == 0, column].min() for column in range(len(model.criteria))]
    verb = "is within your tolerance of the best" if model.tolerances.any() else "is best"
    reasons = []
    for point, is_behind in zip(points, (tiers > 0).tolist(), strict=True):
        if is_behind[-1]:
            column = is_behind.index(True)
            ties = f"ties on {wording.listed(range(column))}, but " if column else ""
            gap = wording.amount(column, point[column] - best_values[column])
            reasons.append(f"{ties}loses on {wording.names[column]} by {gap}")
        else:
            reasons.append(f"{verb} on {', then on '.join(wording.names)}")
    return reasons


def rmp_reasons(model: rmp.Rmp, points: Points, wording: Wording) -> list[str]:
    """The first profile that each point misses, and by how much on each criterion that has weight."""
    excesses = points[:, np.newaxis] - model.profiles
    has_weight = model.importance > 0
    is_missed = (excesses > rmp.TOLERANCE) & has_weight
    first_missed = is_missed.any(axis=2).argmax(axis=1)
    target_count = int(has_weight.sum())
    reasons = []
    for row, profile in enumerate(first_missed.tolist()):
        missed = np.flatnonzero(is_missed[row, profile]).tolist()
        if not missed:
            reasons.append("meets all of your targets")
            continue
        met = _targets_met(profile, target_count - len(missed), target_count)
        excess = excesses[row, profile]
        gaps = (f"{wording.names[column]} by {wording.amount(column, excess[column])}" for column in missed)
        reasons.append(f"{met}; misses {', '.join(gaps)}")
    return reasons


def _targets_met(whole_profiles: int, met: int, target_count: int) -> str:
    if whole_profiles == 0:
        return f"meets {met} of your {target_count} top targets"
    earlier = "your top targets" if whole_profiles == 1 else f"your first {whole_profiles} sets of targets"
    return f"meets all of {earlier} and {met} of the next {target_count}"


def promethee_reasons(model: promethee.Promethee, points: Points, wording: Wording) -> list[str]:
    """The criteria that add most to each point's net flow, and that take most from it."""
    contributions = model.flows(points).net * model.importance
    shortfalls = points - points.min(axis=0)
    reasons = []
    for contribution, shortfall in zip(contributions, shortfalls, strict=True):
        best, worst = int(contribution.argmax()), int(contribution.argmin())
        parts = []
        if contribution[best] > promethee.TOLERANCE:
            parts.append(f"beats the others mainly on {wording.names[best]}")
        if contribution[worst] < -promethee.TOLERANCE:
            gap = wording.amount(worst, shortfall[worst])
            parts.append(f"loses mainly on {wording.names[worst]}, {gap} from the best")
        reasons.append("; ".join(parts) or "is level with the others on every criterion")
    return reasons


def no_warnings(model: PreferenceModel) -> list[str]:
    return []


def rbf_warnings(model: Rbf) -> list[str]:
    consistency = consistency_of(model.judgments)
    if consistency.acceptable:
        return []
    index = f"their consistency index is {consistency.index:.2f}, above {ACCEPTABLE_INDEX}"
    return [f"The preference's judgments disagree: {index}."]
