"""The document's objects, with no Qt. Saved files name these modules and classes, so they must never move."""
