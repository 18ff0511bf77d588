"""What columns and sheets are called: in English, in ERP exports, and in German, French, Spanish and Chinese.

A key is our own word. `vocabulary` sees past case, accents, units, "no." and "planned", so those forms are not listed.
"""

JOB = (
    "order, work order, production order, shop order, wo, auftrag, 工件, 订单, manufacturing order, mo, prod order, "
    "job order, works order, process order, planned order, job card, job ticket, traveler, traveller, wip job, "
    "discrete job, wip entity, production, prod id, aufnr, fertigungsauftrag, produktionsauftrag, auftrags, fa, "
    "fertigungsauftrags, werkauftrag, ordre, ordre de fabrication, of, ordre de travail, ot, orden, "
    "orden de fabricación, orden de producción, orden de trabajo, trabajo, 工单, 生产订单, 生产工单, 制令单, 作业, "
    "ordine, commessa, ordem, sales order, so, customer order, kundenauftrag, commande, pedido, 销售订单, project, "
    "projekt, projet, proyecto, 项目, jobs, orders, reference"
)
PRODUCT = (
    "part, item, product, component, sku, article, workpiece, production item, item to manufacture, finished good, "
    "assembly item, stock code, material number, material no, matnr, artikel, teil, teile, produkt, bauteil, "
    "werkstück, sachnummer, materialnummer, produit, pièce, producto, artículo, pieza, referencia, 产品, 零件, 品号, "
    "料号, 物料编码, 物料号, 品名, articolo, prodotto, produto"
)
MACHINE = (
    "machines, workstation, station, equipment, maschine, 机器, 设备, machine center, machine centre, mach, mc, "
    "eligible machines, possible machines, allowed machines, candidate machines, capable machines, machine options, "
    "machine list, asset, maschinen, anlage, équipement, machines possibles, máquina, máquinas, equipo, estación, "
    "可选机器, 可选设备, 可用设备, 加工设备, 加工机器, 机床, 机台, 工位, macchina"
)
WORK_CENTRE = (
    "work center, work centres, work centers, wc, arbeitsplatz, work ctr, wrk ctr, wk ctr, work cntr, wrk ctr id, "
    "machine group, resource group, resource grp, machine type, workstation type, work cell, cell, arbpl, "
    "maschinengruppe, arbeitsplatzgruppe, kapazitätsgruppe, poste, poste de travail, poste de charge, "
    "centre de charge, centre de travail, centro de trabajo, puesto de trabajo, puesto, grupo de máquinas, "
    "工作中心, 设备组, centro di lavoro, centro de trabalho, arbplatz, arb pl, masch gr, maschgruppe, wc vendor"
)
RESOURCE = "resources, ressource, ressourcen, recurso, recursos, 资源"
STEP = (
    "seq, sequence, op no, op nr, op number, operation no, operation nr, operation number, op seq, schritt, 工序号, "
    "operation sequence, operation seq, op sequence, opr seq, oper seq, oper no, oper num, op num, operation num, "
    "opr num, operation order, op order, step order, process order no, process sequence, process step, routing step, "
    "route step, routing sequence, operation step, operation index, op index, task order, task sequence, "
    "sequence in job, position in job, idx, vornr, avo, afo, ag, arbeitsfolge, arbeitsschritt, vorgangsnummer, "
    "vorgangs nr, arbeitsgangnummer, reihenfolge, folge, étape, séquence, phase, gamme séquence, paso, secuencia, "
    "fase, etapa, 工序顺序, 工序序号, 工序编号, 顺序, 顺序号, 步骤, 工步, vrg, vorg, sequenza"
)
OPERATION = (
    "op, process, task, activity, operation description, description, arbeitsgang, vorgang, 工序, oper, opr, "
    "operations, operation activity, op desc, op description, operation short text, operation text, "
    "task description, step description, step name, stage, ltxa1, kurztext vorgang, vorgangstext, "
    "vorgangsbezeichnung, tätigkeit, tâche, activité, operación, actividad, tarea, proceso, 工序名称, 工艺, 任务, "
    "operazione, lavorazione, operação, work orders/work order, workorder_ids/name"
)
# Times that are for the whole lot, whatever stands beside them.
LOT_TIME = (
    "duration, work, dauer, expected duration, duration expected, operation duration, lot time, batch time, "
    "fixed time, est prod hours, prod hours, total run time, total run, total processing time, vorgangsdauer, "
    "bearbeitungsdauer, durée, duración, 时长, 持续时间, 工期, durata, duração"
)
TIME = (
    "processing time, process time, proc time, operation time, op time, run time, machine time, zeit, 工时, 加工时间, "
    "时间, machining time, production time, work time, working time, task time, running time, std time, time in mins, "
    "prod std, prod standard, production standard, bearbeitungszeit, maschinenzeit, laufzeit, fertigungszeit, "
    "vorgabezeit, vorgabewert, arbeitszeit, planzeit, sollzeit, temps, temps opératoire, temps d'opération, "
    "temps machine, temps d'usinage, temps de traitement, temps d'exécution, temps de fabrication, "
    "temps de production, tiempo, tiempo de proceso, tiempo de operación, tiempo de máquina, tiempo de ejecución, "
    "tiempo de fabricación, tiempo de mecanizado, tiempo de procesamiento, 加工工时, 运行时间, 作业时间, 机器工时, "
    "加工时长, tempo, run, run factor, machine run factor, mach run factor, usage rate or amount, resource usage, usage"
)
TIME_A_PIECE = (
    "time per piece, piece time, time per unit, unit time, time each, per piece, time per part, time per item, "
    "time/piece, time/unit, time/pc, cycle time, run time per piece, duration per piece, 单件工时, cycle, "
    "unit run time, unit processing time, stückzeit, te, einzelzeit, zeit je einheit, taktzeit, zykluszeit, "
    "temps unitaire, temps de cycle, tu, tiempo unitario, tiempo de ciclo, 单件时间, 单件加工时间, 单位工时, 节拍, "
    "tempo ciclo, tempo unitario"
)
SETUP = (
    "setup time, set up, preparation, preparation time, prep, prep time, make ready, setting time, est set hours, "
    "setup duration, machine setup, changeover time, changeover, rüstzeit, rüsten, tr, einrichtzeit, réglage, "
    "temps de réglage, temps de préparation, preparación, tiempo de preparación, tiempo de setup, tiempo de ajuste, "
    "tiempo de cambio, 准备时间, 准备工时, 换型时间, 调机时间, 换模时间, 准结时间, 设置时间, attrezzaggio"
)
QUANTITY = (
    "qty, pieces, pcs, lot size, batch size, order quantity, order qty, menge, 数量, units, lot qty, lot quantity, "
    "batch qty, batch quantity, prod qty, production quantity, product qty, run qty, qty to produce, "
    "quantity to produce, qty to manufacture, quantity to manufacture, qty ordered, quantity ordered, ordered qty, "
    "start quantity, total quantity, total qty, order size, job size, demand, gamng, mgvrg, stückzahl, stück, "
    "losgröße, auftragsmenge, vorgangsmenge, sollmenge, gesamtmenge, quantité, qté, taille de lot, cantidad, cant, "
    "unidades, piezas, tamaño de lote, 订单数量, 生产数量, 批量, 件数, quantità, quantidade, quantité à produire, "
    "qté à produire, cantidad a producir, input quantity, qty released, released qty"
)
STATUS = "state, system status, user status, zustand, statut, état, estado, 状态, 工序状态, 订单状态, stato"
FAMILY = (
    "setup family, setup group, product family, changeover family, changeover group, setup class, setup type, "
    "part family, familie, rüstgruppe, rüstfamilie, produktfamilie, famille, familia, 产品族, 族, 换型组"
)
OPERATOR = (
    "operators, worker, workers, employee, person, people, staff, technician, labour, labor, labour resource, "
    "labor resource, team, skill, required skill, qualification, assigned to, bediener, mitarbeiter, werker, personal, "
    "qualifikation, opérateur, ouvrier, compétence, operario, operador, trabajador, empleado, 操作员, 操作工, 操作人, "
    "工人, 人员, 员工, 班组, 技能, labor pool, labour pool, labor class, labour class, operatore"
)
TOOL = (
    "tools, tooling, fixture, fixtures, jig, die, mould, mold, prt, werkzeug, vorrichtung, fertigungshilfsmittel, "
    "outil, outillage, moule, herramienta, utillaje, molde, troquel, 工装, 夹具, 模具, 刀具, 工具, stampo, attrezzo"
)
ROUTE = (
    "routing, alternative route, alternate route, alternate routing, alternative routing, alt route, alt routing, "
    "route option, routing version, process plan, production version, group counter, arbeitsplan, "
    "fertigungsversion, gamme, ruta, hoja de ruta, 工艺路线, 路线"
)
MATERIAL = "raw material, werkstoff, rohmaterial, matière, matière première, matériau, materia prima, 物料, 材料, 原料"
LINE = "production line, linie, ligne, línea, 产线, 生产线, 线体"
EFFICIENCY = (
    "eff, efficiency factor, time efficiency, oee, performance, speed factor, leistungsgrad, zeitgrad, nutzungsgrad, "
    "trs, effizienz, efficacité, efficience, eficiencia, 效率"
)
SHIFT = (
    "shifts, working hours, calendar, shift pattern, work schedule, schicht, schichten, schichtmodell, arbeitszeiten, "
    "kalender, horaire, horaires, calendrier, turno, turnos, horario, calendario, 班次, 工作时间, 日历"
)
COUNT = (
    "machine count, machines available, available machines, parallel machines, identical machines, anzahl maschinen, "
    "maschinenanzahl, 设备数量, 机器数量, 台数"
)
HOW_MANY = (
    "quantity, qty, number of machines, no of machines, units, copies, headcount, available, number available, "
    "capacity units, job capacity, anzahl, einzelkapazitäten, quantité, nombre de machines, effectif, cantidad, "
    "número de máquinas, 数量, 人数"
)
CAPACITY = "kapazität, capacité, capacidad, 产能, 容量, 能力"
FROM = "start, begin, start time, start date, von, beginn, ab, début, de, du, desde, inicio, 开始, 开始时间, 从"
TO = "end, until, end time, end date, finish, bis, ende, fin, à, au, hasta, 结束, 结束时间, 到, 至"
DATE = "day, datum, tag, jour, fecha, día, 日期"

OF_JOBS = {
    "job": JOB,
    "product": PRODUCT,
    "lot": "lot number, batch number, batch no, batch id, order line, line item, line no, line number, position, pos, "
    "assembly seq, asm, asm seq, sublot, los, charge, lote, 批次, 批号, 行号",
    "due": "due date, due time, delivery, delivery date, date due, required date, liefertermin, termin, 交期, 交货期, "
    "need date, need by, need by date, needed by, required by, req date, req due date, due by, promise date, "
    "promised date, promised, requested date, request date, requested delivery date, customer due date, ship date, "
    "ship by, shipping date, commit date, want date, target date, requirement date, required completion date, "
    "basic finish date, basic finish, basic fin date, gltrp, lieferdatum, endtermin, eckendtermin, eckende, fällig, "
    "fälligkeit, fälligkeitsdatum, fällig am, wunschtermin, bedarfstermin, fertigstellungstermin, échéance, "
    "date d'échéance, date de livraison, livraison, date de besoin, délai, date due, fecha de entrega, entrega, "
    "vencimiento, fecha de vencimiento, fecha requerida, fecha compromiso, 交货日期, 交付日期, 需求日期, 到期日, "
    "交货时间, 要求完成日期, data consegna, scadenza, data de entrega",
    "due_from": "due date from, due start, window start, window from, earliest due, earliest delivery, due earliest, "
    "liefertermin von, frühester liefertermin, livraison au plus tôt, entrega desde, 最早交期",
    "due_to": "due date to, due end, due until, window end, window to, latest due, latest delivery, due latest, "
    "liefertermin bis, spätester liefertermin, livraison au plus tard, entrega hasta, 最晚交期",
    "release": "release date, release time, released, earliest start, ready, ready date, available from, not before, "
    "ready time, earliest start date, earliest start time, start no earlier than, start after, arrival, arrival time, "
    "arrival date, material available, material ready, material date, material available date, frühester start, "
    "frühester beginn, frühester starttermin, freigabe, freigabedatum, verfügbar ab, début au plus tôt, "
    "date de disponibilité, date de lancement, disponible à partir de, fecha de liberación, inicio más temprano, "
    "disponible desde, 最早开始, 最早开始时间, 最早开工, 最早开工日期, 释放时间, 到达时间, 投放时间",
    "deadline": "hard deadline, deadline date, must end by, must finish by, finish no later than, latest finish, "
    "latest end, frist, spätestes ende, date limite, fin au plus tard, fecha límite, 截止日期, 截止时间, 最晚完成时间",
    "earliness_weight": "earliness, early weight, earliness cost, earliness penalty, weight early, early penalty",
    "tardiness_weight": "tardiness, late weight, lateness weight, tardiness cost, tardiness penalty, weight late, "
    "late penalty, lateness penalty, late cost, verspätungskosten, pénalité de retard, penalización por retraso, "
    "拖期惩罚, 延期惩罚",
    "late_job_weight": "late job cost, late job penalty, late fee",
    "flow_weight": "flow time weight, wip weight",
    "completion_weight": "completion time weight",
    "weight": "importance, priority weight, gewichtung, pondération, ponderación, 权重",
    "priority": "prio, pri, priority code, priority level, sched code, rank, priorität, priorité, prioridad, 优先级, "
    "优先度, priorità, prioridade",
    "urgency": "rush, urgent, hot, expedite, eilig, eilauftrag, dringlichkeit, urgente, 加急, 紧急程度",
    "after": "after job, after jobs, predecessor, predecessors, depends on, waits for, requires, pred, preds, "
    "dependency, dependencies, prerequisite, prerequisites, preceded by, blocked by, immediate predecessors, "
    "predecessor job, predecessor operation, predecessor operations, predecessor op, predecessor step, "
    "predecessor stations, predecessor tasks, previous operation, previous op, prev op, previous step, vorgänger, "
    "prédécesseur, prédécesseurs, antécédents, predecesor, predecesora, predecesores, predecesoras, 前置任务, "
    "紧前工序, 前置工序, 前序",
    "before": "parent job, parent order, parent work order, goes into, feeds, successor, successors, nachfolger, "
    "übergeordneter auftrag, successeur, sucesor, 父工单",
    "quantity": QUANTITY,
    "quantity_left": "remaining quantity, remaining qty, qty remaining, quantity remaining, open quantity, open qty, "
    "qty open, qty left, balance qty, outstanding qty, restmenge, offene menge, quantité restante, reste à faire, "
    "cantidad pendiente, 剩余数量, 未完成数量",
    "quantity_done": "qty done, completed qty, qty completed, qty complete, quantity completed, completed quantity, "
    "confirmed qty, confirmed quantity, confirmed yield, produced qty, qty produced, finished quantity, gutmenge, "
    "rückgemeldete menge, quantité réalisée, cantidad producida, 完成数量, 已完成数量",
    "status": STATUS,
    "done": "complete, completed, finished, closed, op complete, erledigt, terminé, terminado, 已完成",
    "held": "on hold, hold, blocked, gesperrt, bloqué, bloqueado",
    "family": FAMILY,
    "route": ROUTE,
    "material": MATERIAL,
    "material_quantity": "material qty, material amount, material needed, material usage, consumption, materialmenge, "
    "materialbedarf, verbrauch, consommation, consumo, 用量, 物料用量",
    "material_a_piece": "material per piece, material per unit, material qty per piece, material qty per unit, qty per",
    "size": "load size, load, batch load, space",
}
OF_STEPS = {
    "step": STEP,
    "operation": OPERATION,
    "machine": MACHINE,
    "work_centre": WORK_CENTRE,
    "resource": RESOURCE,
    "other_machine": "alternative machine, alternate machine, alt machine, alternative machines, alternate machines, "
    "alt machines, backup machine, alternative work center, alternate work center, alternative work centre, "
    "alt work center, alt wc, alternative workcenters, alternate resource, alternative resource, ausweichmaschine, "
    "alternativmaschine, ausweicharbeitsplatz, alternativarbeitsplatz, machine alternative, poste alternatif, "
    "máquina alternativa, 替代设备, 备选设备, 备用设备",
    "other_time": "alternative time, alternate time, alt time, alt run time, alt duration, alternative duration",
    "machine_sequence": "machine order, machine route, sequence of machines, machines in order, maschinenfolge",
    "alternative": "alt, alternate, option, choice, mode, alternativa",
    "count": COUNT,
    "line": LINE,
    "outside": "subcontract, subcontracted, outside service, outside operation, outsourced, external, "
    "outside processing, is subcontracted, fremdbearbeitung, fremdfertigung, sous-traitance, subcontratado, 外协, 委外",
    "time": TIME,
    "lot_time": LOT_TIME,
    "total_time": "total duration, gesamtzeit, gesamtdauer, auftragszeit, temps total, tiempo total, 总工时, 总时间",
    "time_a_piece": TIME_A_PIECE,
    "rate": "run rate, production rate, throughput, output rate, speed, uph, pph, leistung, ausbringung, cadence, "
    "débit, cadencia, velocidad, 产量, 速度",
    "base_quantity": "base qty, cavities, pieces per cycle, parts per cycle, kavitäten, empreintes, cavidades, 穴数, "
    "per, per qty, basis qty, process qty, process quantity, bmsch, basismenge, quantité de base, cantidad base, "
    "基本数量, 基准数量",
    "setup": SETUP,
    "teardown": "teardown time, cleanup time, cleaning time, abrüstzeit, temps de démontage, tiempo de desmontaje",
    "unit": "time unit, time units, unit of time, uom, time uom, unit of measure, um, un, std format, duration unit, "
    "run unit, run time unit, run uom, run time unit of meas code, processing time unit, machine time unit, "
    "machine unit, setup unit, setup time unit, setup uom, setup time unit of meas code, einheit, zeiteinheit, eh, me, "
    "unité, unité de temps, unidad, unidad de tiempo, 单位, 时间单位",
    "efficiency": EFFICIENCY,
    "lag": "wait after, lag after, lag time, cooling, cooling time, transport time, move time, wait time, wait, "
    "waiting time, min lag, min wait, minimum wait, delay after, transfer time, transit time, cure time, curing time, "
    "drying time, dry time, queue time after, liegezeit, transportzeit, abkühlzeit, trockenzeit, übergangszeit, "
    "temps d'attente, temps de transfert, temps de séchage, tiempo de espera, tiempo de traslado, tiempo de secado, "
    "等待时间, 转运时间, 冷却时间",
    "max_lag": "maximum lag, max wait, maximum wait, max wait time, max waiting time, max wait after, max delay, "
    "max gap, max hold time, maximale liegezeit, max liegezeit, max wartezeit, attente max, attente maximale, "
    "espera máxima, 最大等待时间, 最长等待时间",
    "no_wait": "ohne wartezeit, sans attente, sin espera, 无等待",
    "pausable": "can pause, interruptible, resumable, preemptive, unterbrechbar, interrumpible, 可中断",
    "unattended": "lights out, unmanned, runs unattended, mannlos, sans surveillance, desatendido, 无人值守",
    "blocking": "blocks machine, no buffer, blockierend, bloquant, bloqueo, 阻塞",
    "transfer_lots": "sublots, number of transfer lots, teillose",
    "transfer_quantity": "transfer qty, transfer batch, transfer batch size, transfer lot size, send ahead quantity, "
    "send ahead qty, send ahead, overlap quantity, overlap qty, weitergabemenge, mindestweitergabemenge, "
    "lot de transfert, lote de transferencia, 转移批量",
    "split": "splits, can split, splittable, split allowed, allow split, split lot, number of splits, max splits, "
    "splitten, splittungen, fractionnable, divisible, 可拆分",
    "same_machine_as": "same machine, same machine as step, same machine as op, gleiche maschine wie, "
    "même machine que, misma máquina que, 同一设备",
    "follows": "follows step, follows steps, after step, after steps, after op, after operation",
    "route_cost": "routing cost",
    "needs": "need, secondary resource, additional resource, second resource, 辅助资源",
    "operator": OPERATOR,
    "tool": TOOL,
    "setter": "setup operator, setup person, setup crew, setup by, setup needs, einrichter, régleur, ajustador, 调机员",
    "crew": "crew size, number of operators, no of operators, operators needed, operators required, workers needed, "
    "workers required, number of workers, no of workers, people needed, headcount, manning, anzahl mitarbeiter, "
    "anzahl personen, nombre d'opérateurs, número de operarios, 人数",
    "takes": "consumes, uses material",
    "makes": "produces",
    "pin_machine": "pinned machine, fixed machine, locked machine, feste maschine, machine imposée, máquina fija, "
    "指定设备",
    "pin_start": "pinned start, fixed start, locked start, must start on, fester start, fixtermin, début imposé, "
    "inicio fijo, 固定开始时间",
    "step_release": "step earliest start",
    "step_deadline": "operation deadline",
    "step_after": "step waits for",
    "own_number": "own step number",
}
SHEETS = {
    "operations": "routing, routings, routes, steps, ops, tasks, job operations, order operations, routing lines, "
    "process plans, arbeitsplan, arbeitspläne, arbeitsgänge, vorgänge, gamme, gammes, operaciones, rutas, "
    "hojas de ruta, 工序, 工艺路线, 工艺",
    "jobs": "orders, due dates, work orders, production orders, sales orders, manufacturing orders, customer orders, "
    "open orders, order book, order list, demand, backlog, aufträge, fertigungsaufträge, kundenaufträge, commandes, "
    "ordres, ordres de fabrication, of, pedidos, órdenes, órdenes de fabricación, trabajos, 订单, 工单, 生产订单",
    "machines": "work centres, work centers, workstations, stations, equipment, machine list, machine groups, "
    "maschinen, arbeitsplätze, postes, postes de charge, postes de travail, máquinas, centros de trabajo, 设备, 机器, "
    "工作中心",
    "resources": "ressourcen, ressources, recursos, 资源",
    "people_and_tools": "people, operators, workers, staff, employees, crews, teams, labour, labor, skills, tools, "
    "tooling, fixtures, moulds, molds, personal, mitarbeiter, werkzeuge, opérateurs, personnel, outils, outillages, "
    "operarios, herramientas, moldes, 人员, 员工, 工装, 模具",
    "shifts": "calendar, calendars, working hours, shift calendar, shift patterns, schichten, schichtplan, kalender, "
    "arbeitszeiten, horaires, calendrier, turnos, horarios, calendario, 班次, 日历, 工作日历",
    "overtime": "extra shifts, überstunden, sonderschichten, heures supplémentaires, horas extra, 加班",
    "downtime": "downtimes, maintenance, unavailable, outages, breakdowns, stops, absences, absence, leave, wartung, "
    "stillstand, stillstände, abwesenheiten, arrêts, indisponibilités, mantenimiento, paradas, ausencias, 停机, 维护, "
    "检修",
    "capacities": "capacity changes",
    "changeovers": "changeover, setups, setup, setup times, setup matrix, changeover matrix, changeover times, "
    "rüstmatrix, rüstzeiten, umrüstzeiten, changements de série, réglages, cambios, cambios de formato, 换型, 换型时间",
    "transport": "transport times, travel times, transfer times, move times, transportzeiten, transports, transporte, "
    "运输, 运输时间",
    "stock": "materials, inventory, deliveries, receipts, bestand, lagerbestand, lager, stocks, existencias, "
    "inventario, materiales, 库存, 物料",
    "holidays": "holiday, public holidays, bank holidays, feiertage, jours fériés, festivos, feriados, 节假日, 假期",
    "settings": "options, parameters, einstellungen, parameter, paramètres, ajustes, configuración, parámetros, 设置, "
    "参数",
    "help": "read me, instructions, about, notes, info, legend, cover, title, contents, change log, revisions, "
    "comments, customers, contacts, suppliers, prices, hinweise, notizen, anleitung, hilfe, legende, kunden, aide, "
    "lisez-moi, clients, ayuda, notas, léame, instrucciones, clientes, 说明, 备注, 帮助, 客户",
}

# The rest is for columns that are not understood. With one of these words, a heading is only a text for people.
REMARKS = (
    "note notes comment comments remark remarks description desc text memo instructions reason bemerkung bemerkungen "
    "kommentar notiz hinweis beschreibung bezeichnung kurztext benennung grund remarque remarques commentaire "
    "commentaires libellé désignation motif observaciones observación comentario comentarios nota notas descripción "
    "motivo 备注 说明 描述 原因"
)
# With one of these, it is about money or about the record itself.
BOOKKEEPING = (
    "cost costs price prices revenue margin profit currency usd eur gbp cny rmb invoice wage created creation "
    "modified update updated changed entered printed exported preis kosten währung betrag umsatz stundensatz angelegt "
    "erstellt geändert kostenstelle prix coût montant devise créé precio coste costo importe moneda creado "
    "价格 单价 金额 成本 创建"
)
# With one of these it may bear on the plan.
BEARING = (
    "time times hours duration date due deadline start finish end begin lag wait delay queue overlap lead setup "
    "changeover machine machines resource workcenter operator worker crew labor labour skill tool tooling fixture "
    "mould mold crane shift calendar capacity priority sequence seq step predecessor successor previous next after "
    "before depends parallel simultaneous alternative alternate split qty quantity scrap yield rate speed efficiency "
    "hold blocked frozen locked fixed remaining progress batch oven furnace requires required needs basis per penalty "
    "person welder fitter setter inspector team jig pallet rack gauge standard std vorgabe zeit dauer datum termin "
    "beginn maschine arbeitsplatz werkzeug bediener rüst schicht kapazität priorität menge vorgänger ausschuss "
    "überlappung kran temps durée délai début fin poste outil opérateur attente quantité rebut tiempo duración fecha "
    "inicio máquina herramienta operario turno espera cantidad merma 时间 工时 日期 设备 机器 工序 数量 优先 模具 人员 "
    "班次 交期"
)
# With one of these, and none that bears, it does not.
HARMLESS = (
    "customer client buyer sales salesperson rep account company contact email phone address city country region "
    "market destination carrier po purchase planner controller owner manager author responsible supplier vendor plant "
    "site warehouse location bin building hall area department dept division organization org drawing dwg revision "
    "rev version document url link barcode serial colour color grade alloy spec specification length width "
    "height thickness diameter dimensions mm cm kg lb lbs mass type category class group name label id uuid guid key "
    "value wert terms incoterms ship shipping packaging packing salesman salesrep agent dealer channel "
    "segment division project campaign contract quote account currency user login by city zip state territory "
    "material colorway flavour flavor variant style hs sku ean upc isbn gl ledger profit ref reference row index "
    "manufacturer brand model year uom bom source origin program programme kunde werk disponent zeichnung farbe "
    "gewicht länge breite dicke abteilung lieferant lagerort standort hersteller auftragsart steuerschlüssel couleur "
    "poids fournisseur usine atelier cliente peso plano proveedor planta almacén departamento tipo 客户 颜色 图号 规格 "
    "型号 重量 车间 部门 工厂 供应商 序号 类型 名称 材质"
)
# Whole headings that do not bear, whatever their words.
PLAIN = (
    "no, nr, number, #, total, sum, amount, order date, date ordered, po date, invoice date, entry date, posting date, "
    "document date, hourly rate, hour rate, labour rate, labor rate, surface finish, control key, quantity unit, "
    "qty unit, order unit, base unit, machine name, work center name, work centre name, auftragsdatum, bestelldatum, "
    "mengeneinheit, lfd nr, summe, gesamt, date de commande, fecha de pedido, fecha del pedido, 下单日期, 订单日期, "
    "合计"
)
