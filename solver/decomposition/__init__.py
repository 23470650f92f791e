"""Lagrangian decomposition: each resource answers prices, which move until all fit together."""

SUPPORTED_FEATURES = frozenset(
    {
        *("grid", "hedge", "storage", "other infeeds", "changing fuel prices", "instructions"),
        *(
            "standby",
            "trips",
            "other requirements",
            "notice",
            "trajectories",
            "stop costs",
            "reserve products",
        ),
    }
)
