"""Arguments about many parts that hold the nodes. docs/node-bounds.md has the proof of each."""
