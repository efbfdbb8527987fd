# Writes airquality.csv:  Rscript airquality.R > airquality.csv
cat("# Daily air quality in New York, May to September 1973: the four measurements in R's airquality.\n")
cat("# Ozone is from the New York State Department of Conservation, and the weather from the\n")
cat("# National Weather Service. Published by Chambers, Cleveland, Kleiner and Tukey (1983),\n")
cat("# Graphical Methods for Data Analysis. These are public measurements: no part of R is copied here.\n")
write.csv(airquality[1:4], stdout(), row.names = FALSE, quote = FALSE)
