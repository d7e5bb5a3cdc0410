"""Times Pegasus beside its peers, and checks that they agree. Run it through scripts/bench.

To add a task, add a row to tasks.TASKS and a function of that name to each module in peers.
"""
