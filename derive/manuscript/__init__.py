"""From a LaTeX or Markdown document to premises and claims."""
