"""The HTTP route of every RPC. The gateway and /openapi.json both follow this table."""

import re
from functools import cache
from typing import NamedTuple

WHOLE_REQUEST = "*"
_NAME = re.compile(r"\{([\w.]+)=([^}]+)\}")


class Route(NamedTuple):
    """As in Google's HTTP rules, `{field=runs/*}` in the path fills that field of the request with a resource's name.

    `body` is the field that the body holds, and the query gives the others. A request that has `files` also takes
    them as an upload, and a response that is a File is sent as a download.
    """

    rpc: str
    verb: str
    path: str
    body: str = ""

    @property
    def name_field(self) -> str:
        """The field that the path fills, if it fills one."""
        return match[1] if (match := _NAME.search(self.path)) else ""

    @property
    def plain_path(self) -> str:
        """The path with a parameter for each id, as in /v1/runs/{run}/plans/{plan}."""
        return re.sub(r"(\w+)s/\*", r"\1s/{\1}", _NAME.sub(r"\2", self.path))

    def resource_name(self, path: str) -> str | None:
        """The name in a path, which is empty for a route without one. None if the path is not this route's."""
        match = _pattern(self.path).fullmatch(path)
        return match and "".join(match.groups())


@cache
def _pattern(path: str) -> re.Pattern[str]:
    return re.compile(_NAME.sub(lambda name: f"({name[2].replace('*', '[^/:]+')})", path))


ROUTES = (
    Route("CreateSchedule", "POST", "/v1/schedules", "schedule"),
    Route("ListSchedules", "GET", "/v1/schedules"),
    Route("GetSchedule", "GET", "/v1/{name=schedules/*}"),
    Route("UpdateSchedule", "PATCH", "/v1/{schedule.name=schedules/*}", "schedule"),
    Route("DeleteSchedule", "DELETE", "/v1/{name=schedules/*}"),
    Route("WatchSchedule", "GET", "/v1/{name=schedules/*}:watch"),
    Route("ComparePlans", "GET", "/v1/{name=schedules/*}:comparePlans"),
    Route("PromiseDate", "POST", "/v1/{name=schedules/*}:promiseDate", "inquiry"),
    Route("CreateDraft", "POST", "/v1/{parent=schedules/*}/drafts", WHOLE_REQUEST),
    Route("ListDrafts", "GET", "/v1/{parent=schedules/*}/drafts"),
    Route("GetDraft", "GET", "/v1/{name=schedules/*/drafts/*}"),
    Route("DeleteDraft", "DELETE", "/v1/{name=schedules/*/drafts/*}"),
    Route("PublishDraft", "POST", "/v1/{name=schedules/*/drafts/*}:publish", WHOLE_REQUEST),
    Route("ListScheduleVersions", "GET", "/v1/{parent=schedules/*}/versions"),
    Route("GetScheduleVersion", "GET", "/v1/{name=schedules/*/versions/*}"),
    Route("DeleteScheduleVersion", "DELETE", "/v1/{name=schedules/*/versions/*}"),
    Route("RestoreScheduleVersion", "POST", "/v1/{name=schedules/*/versions/*}:restore", WHOLE_REQUEST),
    Route("ListDispatchEntries", "GET", "/v1/{parent=schedules/*}/dispatchEntries"),
    Route("ExportDispatchList", "GET", "/v1/{parent=schedules/*}/dispatchEntries:export"),
    #
    Route("CreateInstance", "POST", "/v1/instances", "instance"),
    Route("ListInstances", "GET", "/v1/instances"),
    Route("ImportInstance", "POST", "/v1/instances:import", WHOLE_REQUEST),
    Route("ValidateInstance", "POST", "/v1/instances:validate", "instance"),
    Route("GetInstance", "GET", "/v1/{name=instances/*}"),
    Route("DeleteInstance", "DELETE", "/v1/{name=instances/*}"),
    Route("ListJobs", "GET", "/v1/{parent=instances/*}/jobs"),
    #
    Route("CreateRun", "POST", "/v1/runs", "run"),
    Route("ListRuns", "GET", "/v1/runs"),
    Route("BatchCreateRuns", "POST", "/v1/runs:batchCreate", WHOLE_REQUEST),
    Route("Reschedule", "POST", "/v1/runs:reschedule", WHOLE_REQUEST),
    Route("GetRun", "GET", "/v1/{name=runs/*}"),
    Route("DeleteRun", "DELETE", "/v1/{name=runs/*}"),
    Route("WatchRun", "GET", "/v1/{name=runs/*}:watch"),
    Route("CancelRun", "POST", "/v1/{name=runs/*}:cancel", WHOLE_REQUEST),
    Route("ListPlans", "GET", "/v1/{parent=runs/*}/plans"),
    Route("GetPlan", "GET", "/v1/{name=runs/*/plans/*}"),
    Route("GetPlan", "GET", "/v1/{name=schedules/*/versions/*/plan}"),
    Route("ListPlacedOperations", "GET", "/v1/{parent=runs/*/plans/*}/operations"),
    Route("ListPlacedOperations", "GET", "/v1/{parent=schedules/*/versions/*/plan}/operations"),
    #
    Route("EvaluatePlan", "POST", "/v1/plans:evaluate", WHOLE_REQUEST),
    Route("ExplainPlan", "POST", "/v1/plans:explain", WHOLE_REQUEST),
    Route("ChartPlan", "POST", "/v1/plans:chart", WHOLE_REQUEST),
    Route("CompareFronts", "POST", "/v1/fronts:compare", WHOLE_REQUEST),
    #
    Route("CreatePreference", "POST", "/v1/preferences", "preference"),
    Route("ListPreferences", "GET", "/v1/preferences"),
    Route("Rank", "POST", "/v1/preferences:rank", WHOLE_REQUEST),
    Route("InferPreference", "POST", "/v1/preferences:infer", WHOLE_REQUEST),
    Route("GetPreference", "GET", "/v1/{name=preferences/*}"),
    Route("DeletePreference", "DELETE", "/v1/{name=preferences/*}"),
    Route("CreateElicitation", "POST", "/v1/elicitations", "elicitation"),
    Route("ListElicitations", "GET", "/v1/elicitations"),
    Route("GetElicitation", "GET", "/v1/{name=elicitations/*}"),
    Route("DeleteElicitation", "DELETE", "/v1/{name=elicitations/*}"),
    Route("AnswerQuestion", "POST", "/v1/{name=elicitations/*}:answer", WHOLE_REQUEST),
    Route("UndoAnswer", "POST", "/v1/{name=elicitations/*}:undo", WHOLE_REQUEST),
)
