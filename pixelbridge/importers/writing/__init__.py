"""From an `OldRig` to the text of a patch."""
