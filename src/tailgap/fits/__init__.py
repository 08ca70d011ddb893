"""From a sample and options to a `Fit`, with its warnings, risk figures and wording."""
