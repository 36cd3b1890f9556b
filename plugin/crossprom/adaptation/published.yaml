# Krogsgaard's quality indicators for published versions. They are model-labelled from each
# version's own report; none of the three is in Krogsgaard's tables.
format: 1
versions:
  - instruments: [hhs, mhhs]
    source: {locale: en, country: US}
    target: {locale: fr, country: CH}
    citation: >-
      Bothorel H, Pernoud A, Christofilopoulos P. Translation and Cross-Cultural Adaptation into
      French of the Harris Hip Score and the Modified Harris Hip Score. Patient Related Outcome
      Measures.
    indicators:
      method: {value: forward-backward, basis: "ISPOR's ten steps; 2 forward and 2 back-translators."}
      interviews:
        value: unclear
        basis: Patients rated each item from 1 to 10. The report describes no probing of meaning.
      patients:
        value: "yes"
        basis: 8 people with hip osteoarthritis or a hip prosthesis; every item's median was 10.
      modifications: {value: "yes", basis: Blocks became metres and minutes in the walking item.}
      dimensionality: {value: "no", basis: The study tested no measurement properties.}
      cross_cultural_dif: {value: "no", basis: The study tested no measurement properties.}

  - instruments: [oks]
    source: {locale: en, country: GB}
    target: {locale: fa, country: IR}
    citation: >-
      Ebrahimzadeh MH, Makhmalbaf H, Birjandinejad A, Soltani-Moghaddas SH. Cross-Cultural
      Adaptation and Validation of the Persian Version of the Oxford Knee Score in Patients with
      Knee Osteoarthritis. Iran J Med Sci. 2014;39(6):529-535.
    indicators:
      method: {value: forward-backward, basis: 3 forward translators and 1 blinded back-translator.}
      interviews: {value: "no", basis: The report describes none.}
      patients:
        value: "no"
        basis: >-
          80 patients filled in the finished version for validation, 30 of them twice. No test of
          the wording with patients is reported.
      modifications: {value: unclear, basis: Small changes at the last meeting are not described.}
      dimensionality:
        value: "no"
        basis: Alpha, retest and correlations with SF-36 only; no factor analysis or IRT model.
      cross_cultural_dif: {value: "no", basis: The data are from one country.}

  - instruments: [koos_child]
    source: {locale: sv, country: SE}
    target: {locale: da, country: DK}
    citation: >-
      Junge T, Juul-Kristensen B. Linguistic and cross-cultural translation of KOOS-child from
      Swedish to Danish. Translation note published with the questionnaire.
    indicators:
      method: {value: forward-backward, basis: 3 forward and 2 back-translators; a committee with the developer.}
      interviews: {value: "yes", basis: Semi-structured interviews with 4 children aged 10 to 13.}
      patients:
        value: "yes"
        basis: All 4 had knee injuries. The youngest found it hard; the authors ask for a larger test.
      modifications: {value: unclear, basis: The note names no change made for Denmark.}
      dimensionality: {value: "no", basis: The testing that it cites is of the Swedish version.}
      cross_cultural_dif: {value: "no", basis: The note describes none.}
