"""A schedule as a planner reads it: the summary, the timetable and the work lists."""
