"""The strategies of Berry et al., and the moves that they share (docs/paper/strategies.md)."""
