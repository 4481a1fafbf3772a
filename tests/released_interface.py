"""Fails if a program written against the latest release would no longer work."""

import sys

import griffe

RELEASED = "26664dd"
PACKAGES = ("analysis", "device", "webui", "stepwell")


def breakages(package):
    old = griffe.load_git(package, ref=RELEASED, resolve_aliases=True)
    new = griffe.load(package, search_paths=["."], resolve_aliases=True)
    # A constant may take a better value, or move and leave its name behind.
    harmless = griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE
    return [one for one in griffe.find_breaking_changes(old, new) if one.kind != harmless]


if __name__ == "__main__":
    found = [one.explain() for package in PACKAGES for one in breakages(package)]
    print("\n".join(found) or f"Everything public in {RELEASED} still works.")
    sys.exit(bool(found))
