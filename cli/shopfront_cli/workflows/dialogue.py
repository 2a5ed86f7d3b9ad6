"""The questions of `elicit`, at a terminal or from a pipe."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from shopfront.errors import invalid
from shopfront.formats.messages import read_message, read_result, write_message
from shopfront.fronts.alternatives import plan_alternatives
from shopfront.preferences.elicitation import answered, elicit, undone
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.preference_pb2 import Choice
from shopfront_cli.display.ranking import show_consistency
from shopfront_cli.display.terminal import counted, format_number, print_line, print_notice, print_table
from shopfront_cli.files.outputs import STANDARD_OUTPUT, write_json

if TYPE_CHECKING:
    from shopfront import Client

_CHOICES = {"a": Choice.CHOICE_FIRST, "b": Choice.CHOICE_SECOND, "=": Choice.CHOICE_EQUAL}
_PROMPTS = {
    "rmp": "Which is better? a, b, = for equal; u to undo, q to finish: ",
    "rbf": "Which is better, and by how much? a or b with 2 to 9 (3 moderately, 5 strongly, 9 extremely), as in a5;\n"
    "= for equal; u to undo, q to finish: ",
}


def _with_plans(wanted: Elicitation, result_file: Path) -> Elicitation:
    """Fill the elicitation with the result's plans, and with its criteria unless it names some."""
    result = read_result(result_file)
    if not wanted.criteria:
        wanted.criteria.extend(result.criteria)
    wanted.alternatives.extend(plan_alternatives(result, wanted.criteria))
    return wanted


def _resumed(saved: Elicitation, wanted: Elicitation, place: str) -> Elicitation:
    """The saved elicitation, unless a flag now asks for something else."""
    flags = {"model": "--model", "criteria": "--criteria", "around": "--around", "trial_count": "--trials"}
    given = dict(saved.ListFields())
    for field, value in wanted.ListFields():
        if field.name in flags and given.get(field) != value:
            raise invalid(place, f"these answers were given with another {flags[field.name]}. Keep new ones apart.")
    print_notice(f"Resuming after {counted(len(saved.answers), 'answer')}.")
    return saved


class LocalDialogue:
    """An elicitation in this process, which is kept in `file` after each answer if one is given."""

    def __init__(self, wanted: Elicitation, result_file: Path, file: Path | None) -> None:
        self._file = file
        if file and file.exists():
            saved = read_message(file, Elicitation)
            if saved.alternatives != _with_plans(Elicitation(criteria=saved.criteria), result_file).alternatives:
                raise invalid(str(file), "these answers are about other plans. Choose another --state file.")
            self.state = elicit(_resumed(saved, wanted, str(file)))
        else:
            self.state = elicit(_with_plans(wanted, result_file))

    def _keep(self, state: Elicitation) -> None:
        self.state = state
        if self._file:
            write_message(self._file, state)

    def answer(self, choice: Choice.ValueType, strength: int) -> None:
        self._keep(answered(self.state, self.state.question.number, choice, strength))

    def undo(self) -> None:
        self._keep(undone(self.state, len(self.state.answers)))


class RemoteDialogue:
    """An elicitation on a server. `source` is a result file, a run, or an elicitation to resume."""

    def __init__(self, client: "Client", wanted: Elicitation, source: str) -> None:
        self._client = client
        if Path(source).exists():
            self.state = client.create_elicitation(_with_plans(wanted, Path(source)))
        elif source.startswith("elicitations/"):
            self.state = _resumed(client.get_elicitation(source), wanted, source)
        else:
            wanted.run = source
            self.state = client.create_elicitation(wanted)
        print_notice(f"The answers are kept in {self.state.name}.")

    def answer(self, choice: Choice.ValueType, strength: int) -> None:
        self.state = self._client.answer_question(self.state.name, self.state.question.number, choice, strength)

    def undo(self) -> None:
        self.state = self._client.undo_answer(self.state.name, len(self.state.answers))


def converse(dialogue: LocalDialogue | RemoteDialogue, most_questions: int) -> Elicitation:
    """Ask until the questions run out or the user stops. Returns the elicitation as it then stands."""
    while (state := dialogue.state).HasField("question") and state.question.number <= most_questions:
        candidates = state.trials or state.alternatives
        first = candidates[state.question.first]
        second = candidates[state.question.second]
        rows = zip(state.criteria, first.values, second.values, strict=True)
        print_line()
        print_table(
            [f"Question {state.question.number} of at most {most_questions}", "a", "b", "lower in"],
            ([name, format_number(a), format_number(b), "a" if a < b else "b" if b < a else ""] for name, a, b in rows),
        )
        try:
            reply = input(_PROMPTS[state.model]).strip().lower()
        except (EOFError, KeyboardInterrupt):
            print_line()
            break
        if reply == "q":
            break
        if reply == "u" and state.answers:
            dialogue.undo()
        elif match := re.fullmatch(r"([ab=])\s*([1-9])?", reply):
            dialogue.answer(_CHOICES[match[1]], int(match[2] or 0))
        else:
            print_notice("There is nothing to undo." if reply == "u" else "That is not one of the answers.")
    return dialogue.state


def conclude(state: Elicitation, output: Path) -> None:
    """Write the learned preference, and say which plan it recommends."""
    if not state.answers and state.HasField("question"):
        raise invalid("", "no question was answered, so there is no preference to write.")
    write_json(state.inference.preference, output)
    if output != STANDARD_OUTPUT:
        best = state.alternatives[state.recommended]
        values = ", ".join(
            f"{name} {format_number(value)}" for name, value in zip(state.criteria, best.values, strict=True)
        )
        print_line()
        print_line(f"After {counted(len(state.answers), 'answer')}, the recommendation is {best.label}: {values}.")
        if unfitted := state.inference.unfitted_answers:
            print_line(
                f"The model does not agree with your answers to questions {', '.join(str(n + 1) for n in unfitted)}."
            )
        if state.inference.HasField("consistency"):
            show_consistency(state.inference.consistency)
        print_line(f"Use it with --preference {output}.")
