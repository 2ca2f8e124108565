"""For a night with no complete plan: the smallest change that gives one."""
