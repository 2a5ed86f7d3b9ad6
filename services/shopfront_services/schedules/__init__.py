"""ScheduleService, and the steps of its longer calls."""
