"""Why a code gets what it gets, and who decided."""
