"""The subroutines, as Qualtran bloqs."""
