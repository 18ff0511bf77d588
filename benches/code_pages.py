"""How often the code page of a small table is told rightly, by ncsea and by the detectors that are installed.

    python benches/code_pages.py [--tables 10]

The tables are generated, with 1, 3 and 12 names of parts and machines in each language, some in capitals.
The words were written by a model. The peers are charset-normalizer, chardet and chardetng-py.
"""

import argparse
import random
from collections import Counter
from contextlib import suppress
from importlib import import_module

import harness

from ncsea.formats._table import codepages

WORDS = {
    "cp1252 cp850 mac_roman": [
        "Träger Säge Fräse Gehäuse Prüfung Schweißen Löten Bügel Rührwerk Glühofen Stößel Härten Öltank Kühler",
        "Bâti Pièce Perçage Ébavurage Contrôle Découpe Étuve Chaîne Arrêt Boîtier Alésage Rivetée Poignée Châssis",
        "Máquina Caña Piñón Inspección Fundición Válvula Cigüeñal Cojín Lámina Tubería Cuña Rótula Presión Bañado",
        "Peça Fundição Inspeção Armação Pinhão Chapéu Câmara Veículo Braço Injeção Pistão Elétrico Têmpera Alça",
    ],
    "cp1252": ["Fräs Såg Hållare Kugghjulsväxel Rör Fäste Dørk Bøjle Drejebænk Skæring Lås Målning Fjäder Spännare"],
    "cp1250": [
        "Hřídel Fréza Svařování Broušení Skříň Víko Ložisko Šroub Držák Vrtačka Příruba Montáž Řezání Čep",
        "Łyżka Wał Piła Koło Śruba Gięcie Cięcie Pierścień Łożysko Obróbka Dźwignia Sprężyna Kołnierz Montaż",
        "Fűrész Marógép Hegesztés Köszörű Fúró Fedél Csapágy Tartó Szerelés Ellenőrzés Hőkezelés Prés Cső Gyűrű",
    ],
    "cp1254": ["Gövde Taşlama Dişli Flanş Kaynakçı Büküm Bağlantı Çelik Isıl İşlem Şasi Ölçüm Kalıp Yağlama"],  # noqa: RUF001
    "cp1257": ["Pjūklas Gręžimas Staklės Rėmas Dažymas Varžtas Žiedas Plokštė Įvorė Ašis Tvirtinimų Lėkštė Grąžtas"],
    "cp1251 cp866 koi8_r": [
        "Рама Пила Печь Вал Корпус Сварка Токарный Фреза Крышка Втулка Шестерня Сборка Ковш Стрела"
    ],
    "cp1253": ["Πλαίσιο Πριόνι Τόρνος Φρέζα Άξονας Κάλυμμα Βαφή Έλεγχος Γρανάζι Πρέσα Κοπή Δράπανο Βάση Φούρνος"],
    "cp1255": ["מסגרת מסור מחרטה כרסומת ציר מכסה צביעה בדיקה ריתוך הרכבה מכבש תנור בסיס מקדחה"],
    "cp1256": ["إطار منشار مخرطة فريزة عمود غطاء طلاء فحص لحام تجميع مكبس فرن قاعدة مثقاب"],
    "cp874": ["โครง เลื่อย เครื่องกลึง เพลา ฝาครอบ พ่นสี ตรวจสอบ เชื่อม ประกอบ เตาอบ ฐาน สว่าน เฟือง ตัด"],
    "gbk": ["动臂 铲斗 车床 铣床 焊接 装配 齿轮 主轴 箱体 热处理 钻孔 磨床 法兰 检验"],
    "cp950": ["車床 銑床 焊接 組裝 齒輪 主軸 箱體 熱處理 鑽孔 磨床 法蘭 檢驗 外殼 沖壓"],
    "cp932": ["ブーム 溶接 旋盤 フライス 組立 歯車 シャフト 熱処理 穴あけ 研削 検査 塗装 ﾌﾚｰﾑ ﾌﾟﾚｽ"],
    "cp949": ["프레임 선반 밀링 용접 조립 기어 샤프트 열처리 드릴 연삭 검사 도장 절단 프레스"],
}


def tables(count):
    """Each table's code page, number of names and text."""
    chance = random.Random(1)
    for pages, languages in WORDS.items():
        for page in pages.split():
            for words in languages:
                for names in (1, 3, 12):
                    for number in range(count):
                        drawn = chance.sample(words.split(), names)
                        rows = [f"{4710 + n},{word} {n % 3 + 1},{chance.randrange(60)}" for n, word in enumerate(drawn)]
                        text = "\r\n".join(rows)
                        yield page, names, "job,machine,time\r\n" + (text.upper() if number % 4 == 3 else text)


def detectors():
    found = {"ncsea": lambda data: (codepages.likely(data) or [None])[0]}
    for name in ("charset_normalizer", "chardet", "chardetng_py"):
        with suppress(ImportError):
            found[name] = import_module(name).detect
    return found


def main():
    flags = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    flags.add_argument("--tables", type=int, default=10, help="for each code page, language and size")
    peers, right, tried = detectors(), Counter(), Counter()
    for page, names, text in tables(flags.parse_args().tables):
        data, groups = text.encode(page), (page, f"all, {names} names")
        tried.update(groups)
        for name, detect in peers.items():
            guess = detect(data)
            with suppress(LookupError, TypeError, UnicodeError):
                if data.decode(guess["encoding"] if isinstance(guess, dict) else guess) == text:
                    right.update((name, group) for group in groups)
    harness.header("Tables", *peers)
    for group in sorted(tried, key=lambda group: group.startswith("all")):
        harness.row(group, *(f"{right[name, group] / tried[group]:.0%}" for name in peers))


if __name__ == "__main__":
    main()
