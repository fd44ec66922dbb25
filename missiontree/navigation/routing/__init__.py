"""Routes to a goal: by a lidar, a camera or a floor plan alone."""
