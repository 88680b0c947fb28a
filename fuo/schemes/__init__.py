"""Selection and deletion. Private. A scheme sees fitness values and slots, never a genome."""
