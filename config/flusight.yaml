# The influenza season of 2024-25 in the USA, forecast week by week for CDC's FluSight hub.
#   ./run snakemake -j 1 fetch_data
#   ./run snakemake -j 8 forecasts --configfile config/flusight.yaml
# docs/forecast-hubs.md explains the keys.

forecasts:
  flusight:
    model: influenza
    # These counts have been revised since. For fair scores, give a table with the column as_of.
    data: "{data_dir}/flusight/target-hospital-admissions.csv"
    locations: "{data_dir}/flusight/locations.csv"
    origins: 2024-11-16..2025-05-24
    hub: "{data_dir}/flusight/tasks.json"
    submit_as: epipipe-influenza
