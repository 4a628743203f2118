<?xml version='1.0' encoding='UTF-8'?>
<ladr:LadrApplicationMessage xmlns:ladr="http://www.eurocontrol.int/nm/fixm/app/ladr/1.0" xmlns:fx="http://www.fixm.aero/flight/4.2" xmlns:fb="http://www.fixm.aero/base/4.2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <!-- A fictitious aircraft -->
  <ladr:metadata>
    <ladr:identifier codeSpace="urn:uuid">3f2b8c1e-7a4d-4e9b-a1c6-5d0e9f8a7b21</ladr:identifier>
    <ladr:timestamp>2026-03-01T10:00:00Z</ladr:timestamp>
    <ladr:type>DISTRESS_EVENT_UPLOAD_MESSAGE</ladr:type>
  </ladr:metadata>
  <ladr:distressEvent>
    <ladr:contributorCode>001</ladr:contributorCode>
    <ladr:typeOfAdt>
      <ladr:type>
        <ladr:type>ELT_DT</ladr:type>
      </ladr:type>
    </ladr:typeOfAdt>
    <ladr:adtActivationMethod>100003</ladr:adtActivationMethod>
    <ladr:flight>
      <fx:aircraft>
        <fx:aircraftAddress>D00001</fx:aircraftAddress>
        <fx:capabilities>
          <fx:survival>
            <fx:extension xsi:type="ladr:LadrSurvivalCapabilitiesExtensionType">
              <ladr:carriedEltHexIdentifier>2872680000BFDFF</ladr:carriedEltHexIdentifier>
            </fx:extension>
          </fx:survival>
        </fx:capabilities>
        <fx:registration>XLDTRY</fx:registration>
      </fx:aircraft>
      <fx:emergency>
        <fx:lastContact>
          <fx:position>
            <fx:extension xsi:type="ladr:LadrLastPositionReportExtensionType">
              <ladr:altitude uom="FT" altitudeSource="GNSS">35000</ladr:altitude>
              <ladr:horizontalAccuracy uom="M">200</ladr:horizontalAccuracy>
              <ladr:groundSpeed uom="KT">450</ladr:groundSpeed>
              <ladr:heading uom="DEG" zeroBearingType="TRUE_NORTH">60</ladr:heading>
            </fx:extension>
            <fx:position>
              <fb:position srsName="urn:ogc:def:crs:EPSG::4326">
                <fb:pos>22.5 -84.5</fb:pos>
              </fb:position>
            </fx:position>
            <fx:timeAtPosition>2026-03-01T10:00:00Z</fx:timeAtPosition>
          </fx:position>
        </fx:lastContact>
      </fx:emergency>
      <fx:flightIdentification>
        <fx:aircraftIdentification>XLD1</fx:aircraftIdentification>
      </fx:flightIdentification>
      <fx:operator>
        <fb:designatorIcao>XLD</fb:designatorIcao>
      </fx:operator>
    </ladr:flight>
  </ladr:distressEvent>
</ladr:LadrApplicationMessage>
