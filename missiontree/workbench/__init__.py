"""`missiontree edit`: the files being edited, the edits, and runs of work that is not yet saved."""
