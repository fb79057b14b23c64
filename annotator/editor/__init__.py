"""Selection, viewport, gestures and actions, without Qt."""
