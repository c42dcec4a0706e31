"""The two readings of w*, the mean dwell to which the paper tunes its control."""

# What the book calls each value of `reference_dwell`.
READINGS = {"all-nodes": "all-nodes reading", "platforms": "platform reading"}
