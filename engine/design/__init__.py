"""The steepest wall that passes."""
