"""Values to and from kedge, in the form of values/wire.ts."""
import base64
import datetime
import importlib
from collections.abc import Iterable, Mapping


def optional(module, name):
    try:
        return getattr(importlib.import_module(module), name, None)
    except ImportError:
        return None


class UnsafeText(str):
    __UNSAFE__ = True


class Missing:
    """Stands for an undefined value on a host that has no Jinja2."""

    def __init__(self, hint):
        self._undefined_message = hint


def undefined(reason):
    kind = optional("ansible.template", "AnsibleUndefined") or optional("jinja2", "StrictUndefined") or Missing
    return kind(hint=reason)


def decode(data, unsafe=False):
    if isinstance(data, str):
        # kedge has rendered all that was to be rendered, so what still looks like a template is data.
        if unsafe or "{{" in data or "{%" in data or "{#" in data:
            return (optional("ansible.utils.unsafe_proxy", "AnsibleUnsafeText") or UnsafeText)(data)
        return data
    if not isinstance(data, list):
        return data
    tag, content = data
    if tag in ("list", "tuple"):
        return (list if tag == "list" else tuple)(decode(item, unsafe) for item in content)
    if tag in ("dict", "object"):
        return {decode(key): decode(item, unsafe) for key, item in content}
    if tag == "unsafe":
        return decode(content, True)
    readers = {"bigint": int, "octal": int, "float": float, "bytes": base64.b64decode, "missing": undefined}
    return readers[tag](content) if tag in readers else None


def encode(value):
    if any(kind.__name__ in ("Undefined", "Missing") for kind in type(value).__mro__):
        return ["missing", value._undefined_message]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return ["unsafe", value] if hasattr(value, "__UNSAFE__") else value
    if isinstance(value, int):
        return value if abs(value) < 2**53 else ["bigint", str(value)]
    if isinstance(value, float):
        return ["float", repr(value).replace("inf", "Infinity").replace("nan", "NaN")]
    if isinstance(value, bytes):
        return ["bytes", base64.b64encode(value).decode()]
    if isinstance(value, Mapping):
        return ["dict", [[encode(key), encode(item)] for key, item in value.items()]]
    if isinstance(value, (datetime.date, datetime.time)):
        return str(value)
    if isinstance(value, Iterable):
        return ["tuple" if isinstance(value, tuple) else "list", [encode(item) for item in value]]
    return str(value)
