"""From a study to tables, figures and pages."""
