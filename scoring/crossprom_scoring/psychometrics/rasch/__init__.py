"""The graphical log-linear Rasch model, fitted by conditional maximum likelihood."""
