<?xml version="1.0"?>
<!-- Illustrative: how a flight termination system can fail on a half-hour flight. -->
<opsa-mef>
  <define-fault-tree name="FlightAbort">
    <define-gate name="AbortFails">
      <label>The flight is not terminated on command</label>
      <or><gate name="NoCommand"/><gate name="MotorsRunOn"/></or>
    </define-gate>
    <define-gate name="NoCommand">
      <label>Neither link carries the command</label>
      <and><gate name="MainLinkDown"/><gate name="SpareLinkDown"/></and>
    </define-gate>
    <define-gate name="MainLinkDown">
      <or><basic-event name="MainRadio"/><basic-event name="GroundPower"/></or>
    </define-gate>
    <define-gate name="SpareLinkDown">
      <or><basic-event name="SpareRadio"/><basic-event name="GroundPower"/><house-event name="SpareRemoved"/></or>
    </define-gate>
    <define-gate name="MotorsRunOn">
      <atleast min="2"><basic-event name="RelayA"/><basic-event name="RelayB"/><basic-event name="RelayC"/></atleast>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="Flight" unit="hours"><float value="0.5"/></define-parameter>
    <define-parameter name="RelaySticks"><float value="0.01"/></define-parameter>
    <define-basic-event name="MainRadio"><exponential><float value="0.02"/><parameter name="Flight"/></exponential></define-basic-event>
    <define-basic-event name="SpareRadio"><exponential><float value="0.04"/><parameter name="Flight"/></exponential></define-basic-event>
    <define-basic-event name="GroundPower">
      <attributes><attribute name="component" value="Ground station battery"/><attribute name="evidence" value="Battery endurance test"/></attributes>
      <float value="2e-4"/>
    </define-basic-event>
    <define-basic-event name="RelayA"><parameter name="RelaySticks"/></define-basic-event>
    <define-basic-event name="RelayB"><parameter name="RelaySticks"/></define-basic-event>
    <define-basic-event name="RelayC"><parameter name="RelaySticks"/></define-basic-event>
    <define-house-event name="SpareRemoved"><constant value="false"/></define-house-event>
  </model-data>
</opsa-mef>
