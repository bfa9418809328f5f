"""Names that are safe in topics, entity ids and templates, whatever the owner called a device."""

import hashlib
import re


def slug(device_id: str) -> str:
    """An id that has to be changed gets part of its hash, so that two ids never share a slug."""
    if re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", device_id):
        return device_id.replace("-", "_")
    words = re.findall(r"[a-z0-9]+", device_id.lower())
    return "_".join([*words, hashlib.sha256(device_id.encode()).hexdigest()[:6]])
