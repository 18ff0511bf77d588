<?xml version="1.0"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Worksheet ss:Name="Open orders"><Table>
<Row ss:Index="2"><Cell><Data ss:Type="String">job</Data></Cell><Cell><Data ss:Type="String">machine</Data></Cell><Cell><Data ss:Type="String">time</Data></Cell><Cell><Data ss:Type="String">due</Data></Cell></Row>
<Row><Cell ss:MergeDown="1"><Data ss:Type="String">Träger &amp; Co</Data></Cell><Cell><Data ss:Type="String">Saw 1</Data></Cell><Cell><Data ss:Type="Number">2.5</Data></Cell><Cell/></Row>
<Row><Cell ss:Index="2"><Data ss:Type="String">Mill</Data></Cell><Cell><Data ss:Type="Number">3</Data></Cell></Row>
<Row><Cell><Data ss:Type="String">Hub</Data></Cell><Cell><Data ss:Type="String">Mill</Data></Cell><Cell><Data ss:Type="Number">4</Data></Cell><Cell><Data ss:Type="DateTime">2027-03-02T00:00:00.000</Data></Cell></Row>
</Table></Worksheet></Workbook>
