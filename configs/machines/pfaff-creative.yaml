extends: husqvarna-viking
title: Pfaff Creative
