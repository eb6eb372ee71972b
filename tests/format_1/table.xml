<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <label>Every field of a table</label>
  <define-fault-tree name="Every_field_of_a_table">
    <define-gate name="源-worse-than-2">
      <and>
        <basic-event name="源-beyond-1" />
        <basic-event name="源-beyond-2" />
      </and>
    </define-gate>
    <define-gate name="relay-worse-than-1">
      <and>
        <basic-event name="relay-beyond-0" />
        <basic-event name="relay-beyond-1" />
      </and>
    </define-gate>
    <define-gate name="split-worse-than-2">
      <and>
        <basic-event name="split-beyond-1" />
        <basic-event name="split-beyond-2" />
      </and>
    </define-gate>
    <define-gate name="out">
      <and>
        <gate name="a" />
        <gate name="b" />
      </and>
    </define-gate>
    <define-gate name="gate-20">
      <or>
        <basic-event name="pumps_p1_p2_" />
        <basic-event name="pumps_p1_p3_" />
        <basic-event name="pumps_p1_p2_p3_" />
      </or>
    </define-gate>
    <define-gate name="gate-21">
      <or>
        <basic-event name="p1" />
        <gate name="gate-20" />
      </or>
    </define-gate>
    <define-gate name="gate-22">
      <or>
        <basic-event name="pumps_p1_p2_" />
        <basic-event name="pumps_p2_p3_" />
        <basic-event name="pumps_p1_p2_p3_" />
      </or>
    </define-gate>
    <define-gate name="gate-23">
      <or>
        <basic-event name="p2" />
        <gate name="gate-22" />
      </or>
    </define-gate>
    <define-gate name="gate-24">
      <or>
        <basic-event name="pumps_p1_p3_" />
        <basic-event name="pumps_p2_p3_" />
        <basic-event name="pumps_p1_p2_p3_" />
      </or>
    </define-gate>
    <define-gate name="gate-25">
      <or>
        <basic-event name="p3" />
        <gate name="gate-24" />
      </or>
    </define-gate>
    <define-gate name="p1-2">
      <or>
        <gate name="源-worse-than-2" />
        <gate name="gate-21" />
      </or>
    </define-gate>
    <define-gate name="p2-2">
      <or>
        <gate name="源-worse-than-2" />
        <gate name="gate-23" />
      </or>
    </define-gate>
    <define-gate name="p3-2">
      <or>
        <gate name="源-worse-than-2" />
        <gate name="gate-25" />
      </or>
    </define-gate>
    <define-gate name="vote">
      <atleast min="2">
        <gate name="p1-2" />
        <gate name="p2-2" />
        <gate name="p3-2" />
      </atleast>
    </define-gate>
    <define-gate name="graded-2">
      <or>
        <gate name="vote" />
        <basic-event name="graded" />
      </or>
    </define-gate>
    <define-gate name="gate-44">
      <or>
        <basic-event name="late" />
        <gate name="源-worse-than-2" />
      </or>
    </define-gate>
    <define-gate name="gate-45">
      <or>
        <not>
          <basic-event name="late" />
        </not>
        <basic-event name="源-beyond-1" />
      </or>
    </define-gate>
    <define-gate name="late-2">
      <and>
        <gate name="gate-44" />
        <gate name="gate-45" />
      </and>
    </define-gate>
    <define-gate name="worn-2">
      <or>
        <gate name="graded-2" />
        <gate name="late-2" />
        <basic-event name="worn" />
      </or>
    </define-gate>
    <define-gate name="gate-51">
      <or>
        <gate name="worn-2" />
        <gate name="relay-worse-than-1" />
      </or>
    </define-gate>
    <define-gate name="relay">
      <and>
        <basic-event name="relay-beyond-0" />
        <gate name="gate-51" />
      </and>
    </define-gate>
    <define-gate name="pipe-2">
      <or>
        <gate name="relay" />
        <basic-event name="pipe" />
      </or>
    </define-gate>
    <define-gate name="a">
      <or>
        <basic-event name="split-beyond-1" />
        <gate name="pipe-2" />
      </or>
    </define-gate>
    <define-gate name="gate-59">
      <or>
        <gate name="split-worse-than-2" />
        <not>
          <basic-event name="split-beyond-1" />
        </not>
      </or>
    </define-gate>
    <define-gate name="b">
      <or>
        <gate name="gate-59" />
        <gate name="pipe-2" />
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="源-beyond-1">
      <label>Source, main</label>
      <float value="0.09" />
    </define-basic-event>
    <define-basic-event name="源-beyond-2">
      <label>Source, main</label>
      <float value="0.4444444444444444" />
    </define-basic-event>
    <define-basic-event name="p1">
      <mul>
        <div>
          <mul>
            <float value="1.0" />
            <sub>
              <float value="1.0" />
              <float value="0.1" />
            </sub>
          </mul>
          <float value="1.0" />
        </div>
        <periodic-test>
          <parameter name="rate" />
          <float value="300.0" />
          <float value="100.0" />
          <system-mission-time />
        </periodic-test>
      </mul>
    </define-basic-event>
    <define-basic-event name="p2">
      <mul>
        <div>
          <mul>
            <float value="1.0" />
            <sub>
              <float value="1.0" />
              <float value="0.1" />
            </sub>
          </mul>
          <float value="1.0" />
        </div>
        <periodic-test>
          <parameter name="rate" />
          <float value="300.0" />
          <float value="100.0" />
          <system-mission-time />
        </periodic-test>
      </mul>
    </define-basic-event>
    <define-basic-event name="p3">
      <mul>
        <div>
          <mul>
            <float value="1.0" />
            <sub>
              <float value="1.0" />
              <float value="0.1" />
            </sub>
          </mul>
          <float value="1.0" />
        </div>
        <periodic-test>
          <parameter name="rate" />
          <float value="300.0" />
          <float value="100.0" />
          <system-mission-time />
        </periodic-test>
      </mul>
    </define-basic-event>
    <define-basic-event name="graded">
      <float value="0.03" />
    </define-basic-event>
    <define-basic-event name="late">
      <float value="0.2" />
    </define-basic-event>
    <define-basic-event name="worn">
      <add>
        <float value="0.001" />
        <mul>
          <sub>
            <float value="1.0" />
            <float value="0.001" />
          </sub>
          <Weibull>
            <float value="9000.0" />
            <float value="2.0" />
            <float value="0.0" />
            <system-mission-time />
          </Weibull>
        </mul>
      </add>
    </define-basic-event>
    <define-basic-event name="relay-beyond-0">
      <add>
        <sub>
          <float value="1.0" />
          <float value="0.001" />
          <parameter name="q" />
        </sub>
        <parameter name="q" />
      </add>
    </define-basic-event>
    <define-basic-event name="relay-beyond-1">
      <div>
        <parameter name="q" />
        <max>
          <add>
            <sub>
              <float value="1.0" />
              <float value="0.001" />
              <parameter name="q" />
            </sub>
            <parameter name="q" />
          </add>
          <float value="1e-300" />
        </max>
      </div>
    </define-basic-event>
    <define-basic-event name="pipe">
      <GLM>
        <float value="0.0" />
        <float value="0.001" />
        <float value="0.1" />
        <system-mission-time />
      </GLM>
    </define-basic-event>
    <define-basic-event name="split-beyond-1">
      <float value="0.4" />
    </define-basic-event>
    <define-basic-event name="split-beyond-2">
      <float value="0.025" />
    </define-basic-event>
    <define-basic-event name="pumps_p1_p2_">
      <label>common cause</label>
      <mul>
        <div>
          <mul>
            <float value="1.0" />
            <float value="0.1" />
            <sub>
              <float value="1.0" />
              <float value="0.3" />
            </sub>
          </mul>
          <float value="2.0" />
        </div>
        <periodic-test>
          <parameter name="rate" />
          <float value="300.0" />
          <float value="100.0" />
          <system-mission-time />
        </periodic-test>
      </mul>
    </define-basic-event>
    <define-basic-event name="pumps_p1_p3_">
      <label>common cause</label>
      <mul>
        <div>
          <mul>
            <float value="1.0" />
            <float value="0.1" />
            <sub>
              <float value="1.0" />
              <float value="0.3" />
            </sub>
          </mul>
          <float value="2.0" />
        </div>
        <periodic-test>
          <parameter name="rate" />
          <float value="300.0" />
          <float value="100.0" />
          <system-mission-time />
        </periodic-test>
      </mul>
    </define-basic-event>
    <define-basic-event name="pumps_p2_p3_">
      <label>common cause</label>
      <mul>
        <div>
          <mul>
            <float value="1.0" />
            <float value="0.1" />
            <sub>
              <float value="1.0" />
              <float value="0.3" />
            </sub>
          </mul>
          <float value="2.0" />
        </div>
        <periodic-test>
          <parameter name="rate" />
          <float value="300.0" />
          <float value="100.0" />
          <system-mission-time />
        </periodic-test>
      </mul>
    </define-basic-event>
    <define-basic-event name="pumps_p1_p2_p3_">
      <label>common cause</label>
      <mul>
        <div>
          <mul>
            <float value="1.0" />
            <float value="0.1" />
            <float value="0.3" />
          </mul>
          <float value="1.0" />
        </div>
        <periodic-test>
          <parameter name="rate" />
          <float value="300.0" />
          <float value="100.0" />
          <system-mission-time />
        </periodic-test>
      </mul>
    </define-basic-event>
    <define-parameter name="rate">
      <lognormal-deviate>
        <float value="0.0001" />
        <float value="3.0" />
        <float value="0.95" />
      </lognormal-deviate>
    </define-parameter>
    <define-parameter name="q">
      <mul>
        <float value="2.0" />
        <float value="0.01" />
      </mul>
    </define-parameter>
  </model-data>
</opsa-mef>
