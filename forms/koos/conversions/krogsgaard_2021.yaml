format: 1
id: krogsgaard_2021
instrument: koos
title: KOOS in Denmark, Norway and Sweden
citation: >-
  Krogsgaard MR, Brodersen J, Christensen KB, Siersma V, Jensen J, Hansen CF, Engebretsen L,
  Visnes H, Forssblad M, Comins JD (2021). How to translate and locally adapt a PROM. Assessment of
  cross-cultural differential item functioning. Tables 10 and 11.
population: >-
  450 patients aged 18 to 37 in the three national registries, before knee ligament reconstruction
  in 2016 to 2018; 75 women and 75 men from each country. Whether the result holds after surgery,
  or for older patients with osteoarthritis, was not tested.

versions:
  DK: {country: DK, locales: [da]}
  NO: {country: NO, locales: [nb, no]}
  SE: {country: SE, locales: [sv]}

scores:
  symptoms:
    verdict: cannot_pool
    reason: Every item works differently in the three countries, so none can anchor a conversion.
    dif_items: [s1, s2, s3, s4, s5, s6, s7]
  pain:
    verdict: convert
    reason: Two items work differently by country, which shifts the score by up to 2.5 points.
    dif_items: [p2, p7]
    approximate: >-
      Nine Pain answers give 37 possible scores in steps of 2.8, but the paper prints 28 rows in
      steps of 3.7. The table does not fit the score's grid, so it is read as a curve.
    table:
      DK: [0.0, 3.7, 7.4, 11.1, 14.8, 18.5, 22.2, 25.9, 29.6, 33.3, 37.0, 40.7, 44.4, 48.1,
           51.9, 55.6, 59.3, 63.0, 66.7, 70.4, 74.1, 77.8, 81.5, 85.2, 88.9, 92.6, 96.3, 100.0]
      NO: [0.0, 3.8, 7.6, 11.2, 14.8, 18.3, 21.7, 25.2, 28.6, 32.1, 35.7, 39.3, 42.9, 46.6,
           50.3, 54.0, 57.7, 61.4, 65.0, 68.6, 72.2, 75.7, 79.2, 82.7, 86.4, 90.4, 94.9, 100.0]
      SE: [0.0, 2.3, 5.2, 8.8, 12.8, 16.9, 21.1, 25.3, 29.5, 33.8, 38.0, 42.1, 46.1, 49.9, 53.6,
           57.2, 60.8, 64.3, 67.7, 71.1, 74.4, 77.7, 80.9, 84.2, 87.6, 91.2, 95.3, 100.0]
  adl:
    verdict: invalid
    reason: No measurement model fitted the answers, so there is no common ruler to convert to.
  sport:
    verdict: convert
    reason: One item works differently by country, which shifts the score by up to 3.1 points.
    dif_items: [sp4]
    table:
      DK: [0.0, 5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 35.0, 40.0, 45.0, 50.0, 55.0, 60.0, 65.0,
           70.0, 75.0, 80.0, 85.0, 90.0, 95.0, 100.0]
      NO: [0.0, 5.0, 9.8, 14.5, 19.2, 24.0, 28.8, 33.6, 38.5, 43.4, 48.2, 53.1, 57.8, 62.6,
           67.5, 72.5, 77.7, 82.9, 88.1, 93.2, 100.0]
      SE: [0.0, 5.3, 10.4, 15.4, 20.3, 25.1, 29.9, 34.6, 39.2, 43.8, 48.3, 52.8, 57.3, 62.0,
           66.9, 72.3, 77.8, 83.4, 88.8, 94.1, 100.0]
  qol:
    verdict: pool
    reason: No item was found to work differently by country.
