"""The cone solver: dense second-order cone programmes, with bounds that rest on no tolerance."""
