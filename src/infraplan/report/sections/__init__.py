"""One module for each topic of a report. Each turns a dossier into parts of the outline."""
