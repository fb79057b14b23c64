"""What the window does beside drawing: opening a recording and previewing a method."""
