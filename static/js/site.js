// After a failed submission, a keyboard or screen reader starts at the list of errors.
document.querySelector("[data-error-summary]")?.focus();
