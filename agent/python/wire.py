"""Values to and from kedge, in the form of values/wire.ts."""
import base64
import datetime
import functools
from collections.abc import Iterable, Mapping


@functools.lru_cache(maxsize=None)
def optional(module, name):
    try:
        return getattr(importlib.import_module(module), name, None)
    except ImportError:
        return None


def trust_test():
    """From 2.19, Ansible marks the text that may be rendered. Before, it marked the text that may not."""
    return optional("ansible.template", "is_trusted_as_template")


def looks_like_template(text):
    return "{{" in text or "{%" in text or "{#" in text


class UnsafeText(str):
    __UNSAFE__ = True


class Missing:
    """Stands for an undefined value on a host that has no Jinja2."""

    def __init__(self, hint):
        self._undefined_message = hint


def undefined(reason):
    own = None if trust_test() else optional("ansible.template", "AnsibleUndefined")
    return (own or optional("jinja2", "StrictUndefined") or Missing)(hint=reason)


def as_unsafe(text):
    if trust_test():
        return text
    return (optional("ansible.utils.unsafe_proxy", "AnsibleUnsafeText") or UnsafeText)(text)


def is_unsafe(text):
    if hasattr(text, "__UNSAFE__"):
        return True
    return looks_like_template(text) and trust_test() is not None and not trust_test()(text)


def decode(data, unsafe=False):
    if isinstance(data, str):
        # kedge has rendered all that was to be rendered, so what still looks like a template is data.
        return as_unsafe(data) if unsafe or looks_like_template(data) else data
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
    kinds = {kind.__name__ for kind in type(value).__mro__}
    if kinds & {"Undefined", "Missing"}:
        return ["missing", value._undefined_message]
    if kinds & {"AnsibleVaultEncryptedUnicode", "EncryptedString"}:
        return ["unsafe", str(value)]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return ["unsafe", value] if is_unsafe(value) else value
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
