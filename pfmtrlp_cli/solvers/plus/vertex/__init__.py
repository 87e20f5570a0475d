"""From a proposed basis to a vertex that is optimal beyond any tolerance, or to an exact proof."""
