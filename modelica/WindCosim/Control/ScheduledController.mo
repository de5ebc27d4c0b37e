within WindCosim.Control;
block ScheduledController "The baseline controller with a least pitch that depends on the wind, as in ROSCO"
  extends BaselineController(
    extraPitch=atMeanWind,
    steadyExtraPitch=atWind,
    leastPitch=max(supervisor.leastPitch, data.minPitch + atMeanWind));
  constant Integer scheduleRows "Stated, as rumoca cannot infer it for a model in another package";
  constant Real pitchSchedule[scheduleRows, 2] "Evenly spaced winds, and the least pitch beyond fine pitch at each";
protected
  Units.Angle atMeanWind;
  Units.Angle atWind;
equation
  atMeanWind = Components.Functions.schedule(pitchSchedule, 2, meanWind);
  atWind = Components.Functions.schedule(pitchSchedule, 2, wind);
end ScheduledController;
