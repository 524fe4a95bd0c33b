"""What Gantt charts and reports share: colours, lettering, figures and self-contained pages."""
