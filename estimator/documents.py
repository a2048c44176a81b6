"""Results as plain JSON values."""

import math
from typing import Any

Document = dict[str, Any]


def plain(value: Any) -> Any:
    """With numpy's numbers and arrays as Python's, and None for what is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
